"""A deterministic SEIR model of two regions, which needs only Python's standard library."""

POPULATIONS = {"north": 400_000, "south": 250_000}
LATENT_DAYS = 3
REPORTED_SHARE = 0.2
DAYS_TO_DEATH = 10
WEEKS = 30
STEPS_A_DAY = 2


def weekly_counts(population, beta, first_cases, parameters):
    """The expected reported cases and deaths in each week, by the midpoint rule."""

    def rates(state, contact):
        susceptible, exposed, infectious, dying, _, _ = state
        infections = contact * susceptible * infectious / population
        onsets = exposed / LATENT_DAYS
        removals = infectious / parameters["infectious_days"]
        deaths = dying / DAYS_TO_DEATH
        fatal = parameters["fatality"] * removals
        return [-infections, infections - onsets, onsets - removals, fatal - deaths, REPORTED_SHARE * onsets, deaths]

    def moved(state, slopes, days):
        return [value + days * slope for value, slope in zip(state, slopes)]

    state = [population - 2 * first_cases, first_cases, first_cases, 0, 0, 0]
    for week in range(WEEKS):
        contact = beta * (1 - parameters["cut"]) if week >= parameters["cut_week"] else beta
        state[4:] = [0, 0]
        for _ in range(7 * STEPS_A_DAY):
            middle = moved(state, rates(state, contact), 0.5 / STEPS_A_DAY)
            state = moved(state, rates(middle, contact), 1 / STEPS_A_DAY)
        yield week, state[4], state[5]


def simulate(parameters, seed):
    table = {"week": [], "region": [], "cases": [], "deaths": []}
    for region, population in POPULATIONS.items():
        beta, first_cases = parameters["beta_" + region], parameters["first_" + region]
        for week, cases, deaths in weekly_counts(population, beta, first_cases, parameters):
            for name, value in zip(table, [week, region, cases, deaths]):
                table[name].append(value)
    return table
