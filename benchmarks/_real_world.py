"""Synthetic service systems, and an event-driven simulator that shares no code with iuwidgets.

The systems are not the product's models: rates are smooth, day factors are lognormal or gamma, and
service times are lognormal, Lomax or mixtures. Times are in hours.
"""

from dataclasses import dataclass, replace

import numba
import numpy as np

GRID = np.linspace(0, 24, 24 * 60 + 1)
MIDDLES = (GRID[1:] + GRID[:-1]) / 2
WARM_UP_DAYS = 5
# The study was designed on systems of these kinds.
KINDS = {
    "Plain": "",
    "Busy days": "busy",
    "Skewed service": "skewed",
    "Long stays": "long",
    "Sharp opening": "opening",
    "High volume": "volume",
    "Busy, skewed, long stays": "busy skewed long",
    "Busy, opening, high volume": "busy opening volume",
    "Busy, skewed, slow evenings, impatient": "busy skewed evenings impatient",
}
# It was fixed before any of these was tried. Whoever tunes it on them must write new ones.
UNSEEN = {
    "A short rush": "rush",
    "Heavy-tailed service": "tail",
    "Few customers, busy days": "small busy",
    "Skewed, opening, impatient": "skewed opening impatient",
    "Long stays, slow evenings, a rush": "long evenings rush",
    "Busy, skewed, opening, high volume, a rush": "busy skewed opening volume rush",
}


@dataclass(frozen=True)
class System:
    rate: np.ndarray  # in each minute
    servers: np.ndarray  # in each hour
    service: str
    mean: float
    cv: float
    factor: str = "gamma"
    day_cv: float = 0.0
    evenings: float = 0.0
    patience: float = np.inf
    closes: bool = False
    measure: str = "mean_wait"


def draw_system(kind: str, rng: np.random.Generator) -> System:
    """A system with these traits, and everything else at random."""
    has = kind.split().__contains__
    shape = np.full(len(MIDDLES), rng.uniform(0.15, 0.4))
    for centre in rng.uniform(9, 12), rng.uniform(14, 20):
        turn = 2 * np.pi * (MIDDLES - centre) / 24
        shape += rng.uniform(0.5, 1) * np.exp(rng.uniform(2, 6) * (np.cos(turn) - 1))
    if has("rush"):
        minutes = 60 * (MIDDLES - rng.uniform(10, 16))
        shape *= 1 + rng.uniform(0.5, 1.2) * np.exp(-0.5 * (minutes / rng.uniform(12, 25)) ** 2)
    if has("opening"):
        opens, closes = rng.choice([7.5, 8, 8 + 1 / 3, 8.75]), rng.choice([17, 17.5, 18, 20.25])
        rush = 1 + rng.uniform(0, 1) * np.exp(-abs(MIDDLES - opens) * 2)
        shape *= ((opens < MIDDLES) & (closes > MIDDLES)) * rush
    daily = rng.uniform(3000, 5000) if has("volume") else rng.uniform(300, 600)
    rate = daily * (0.2 if has("small") else 1) * shape / shape.mean() / 24
    mean = rng.uniform(2.5, 4) if has("long") else rng.uniform(4, 12) / 60
    system = System(rate, np.ones(24), "gamma", mean, rng.uniform(0.5, 1), closes=has("opening"))
    if has("skewed"):
        service = rng.choice(["lognormal", "mixture"])
        system = replace(system, service=service, cv=rng.uniform(1.3, 1.7))
    if has("tail"):
        system = replace(system, service="lomax", cv=rng.uniform(1.3, 1.6))
    if has("busy"):
        factor = rng.choice(["gamma", "lognormal"])
        system = replace(system, factor=factor, day_cv=rng.uniform(0.1, 0.18))
    if has("evenings"):
        system = replace(system, evenings=rng.uniform(0.2, 0.35))
    if has("impatient"):
        system = replace(system, patience=mean * rng.uniform(0.7, 2))
    load = rate * mean * slowness(system, MIDDLES)
    if has("long"):  # Those present lag the arrivals.
        stay = np.exp(-MIDDLES / mean)
        load = np.fft.irfft(np.fft.rfft(load) * np.fft.rfft(stay / stay.sum()))
    hourly = load.reshape(24, 60)
    hourly = hourly.sum(axis=1) / (hourly > 0).sum(axis=1).clip(1)
    margin = rng.uniform(0, 0.5) if has("impatient") else rng.uniform(0.5, 1.1)
    return replace(
        system, servers=np.ceil(hourly + margin * np.sqrt(hourly)).clip(2 * has("opening") or 1)
    )


def slowness(system: System, t: np.ndarray) -> np.ndarray:
    return 1 + system.evenings * np.cos(2 * np.pi * (t - 20) / 24)


def _positive(family: str, cv: float, n: int, rng: np.random.Generator) -> np.ndarray:
    """Draws with mean 1."""
    if cv == 0:
        return np.ones(n)
    if family == "gamma":
        return rng.gamma(cv**-2, cv**2, n)
    if family == "lognormal":
        variance = np.log1p(cv**2)
        return rng.lognormal(-variance / 2, np.sqrt(variance), n)
    if family == "lomax":
        index = 2 * cv**2 / (cv**2 - 1)
        return rng.pareto(index, n) * (index - 1)
    # One customer in eight needs far longer, and each kind is Erlang-2.
    gap = np.sqrt(((1 + cv**2) / 1.5 - 1) / (7 / 64))
    return rng.gamma(2, 0.5, n) * (1 + gap * ((rng.random(n) < 1 / 8) - 1 / 8))


@numba.njit
def _events(arrivals, services, patience, servers, closes):
    """Each customer's wait and whether they gave up, one event at a time."""
    n = len(arrivals)
    waits, left = np.zeros(n), np.zeros(n, np.bool_)
    ends, busy, head, tail, hour = np.empty(int(servers.max()) + 1), 0, 0, 0, 0
    while head < n:
        first = np.argmin(ends[:busy]) if busy else -1
        finish = ends[first] if busy else np.inf
        arrival = arrivals[tail] if tail < n else np.inf
        change = np.inf if closes and hour == 23 else hour + 1.0
        now = min(finish, arrival, change)
        if now == change:
            hour += 1
        elif now == finish:
            busy -= 1
            ends[first] = ends[busy]
        else:
            tail += 1
        while head < tail and busy < servers[hour % 24]:
            waits[head] = min(now - arrivals[head], patience[head])
            left[head] = now - arrivals[head] > patience[head]
            if not left[head]:
                ends[busy] = now + services[head]
                busy += 1
            head += 1
    return waits, left


def observe(system: System, days: int, rng: np.random.Generator) -> dict[str, list[np.ndarray]]:
    """A log of days in a row, in the running system: a list of arrays for each column."""
    total = days + WARM_UP_DAYS + 1
    cumulative = np.append(0, system.rate.cumsum() / 60)
    counts = rng.poisson(cumulative[-1] * _positive(system.factor, system.day_cv, total, rng))
    times = [
        np.interp(np.sort(rng.uniform(0, cumulative[-1], n)), cumulative, GRID) for n in counts
    ]
    clock, cuts = np.concatenate(times), counts.cumsum()[:-1]
    services = (
        system.mean
        * slowness(system, clock)
        * _positive(system.service, system.cv, len(clock), rng)
    )
    patience = system.patience * _positive(
        "gamma", 1.2 * np.isfinite(system.patience), len(clock), rng
    )
    if system.closes:
        each = zip(times, np.split(services, cuts), np.split(patience, cuts), strict=True)
        results = [_events(*day, system.servers, True) for day in each]
        waits, left = (np.concatenate(column) for column in zip(*results, strict=True))
    else:
        unbroken = clock + 24 * np.repeat(np.arange(total), counts)
        waits, left = _events(unbroken, services, patience, system.servers, False)
    columns = {"times": clock, "durations": np.where(left, np.nan, services)}
    columns |= {"waits": waits, "abandoned": left}
    return {name: np.split(values, cuts)[WARM_UP_DAYS:-1] for name, values in columns.items()}


def daily_outputs(system: System, log: dict[str, list[np.ndarray]]) -> np.ndarray:
    late = system.measure == "late_fraction"
    return np.array([np.mean(waits > 0 if late else waits) for waits in log["waits"]])


def truth(system: System, days: int, blocks: int, rng: np.random.Generator) -> tuple[float, float]:
    """The long-run mean output, and the standard deviation of the mean of `days` days."""
    runs = [daily_outputs(system, observe(system, 10 * days, rng)) for _ in range(blocks // 10)]
    means = np.reshape(runs, (-1, days)).mean(axis=1)
    return float(means.mean()), float(means.std(ddof=1))
