# How should 64 beds be shared among five wards, so that the fewest patients are turned away?
players:
  surgery: { limit: 30 }
  medicine: { limit: 40 }
  children: { limit: 20 }
  maternity: { limit: 20 }
  intensive: { limit: 12 }
total: 64
costBound: 2000
convex: true
simulator:
  module: ./ward.mjs
