// A day at a walk-in clinic. Patients arrive at random, one every four minutes, and most need ten minutes.
export default function simulate({ doctors, rule }, { random }) {
  const exponential = (mean) => -mean * Math.log(1 - random());
  const arrivals = [];
  for (let time = exponential(4); time < 480; time += exponential(4)) arrivals.push({ time, length: exponential(10) });
  const [patients, freeAt, queue] = [arrivals.length, Array(doctors).fill(0), []];
  let waited = 0;
  while (arrivals.length + queue.length > 0) {
    const doctor = freeAt.indexOf(Math.min(...freeAt));
    const now = Math.max(freeAt[doctor], queue.length > 0 ? 0 : arrivals[0].time);
    while (arrivals[0]?.time <= now) queue.push(arrivals.shift());
    if (rule === "shortest first") queue.sort((a, b) => a.length - b.length);
    const patient = queue.shift();
    waited += Math.max(0, now - patient.time);
    freeAt[doctor] = Math.max(now, patient.time) + patient.length;
  }
  return { wait: waited / patients, overtime: Math.max(0, Math.max(...freeAt) - 480) };
}
