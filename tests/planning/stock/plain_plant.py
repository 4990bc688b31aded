"""A plant run event by event from the exported tables. It shares no code with the engine."""

import datetime as dt
import heapq
import itertools
import math
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Asset:
    """All times are in days from the plan's start."""

    life: Callable
    """From a random generator and the age already reached, the age at failure."""
    age: float
    jobs: list
    """Its days in the exported schedule."""
    due_age: float = math.inf
    at_shutdowns: bool = False
    parts: int = 1
    removals_per_day: float = 0.0
    downtime_cost: float = 0.0


@dataclass
class Store:
    """With a `level`, it reorders and assets wait. With none, only `deliveries` come, and a shortage is borrowed."""

    on_hand: int
    lead: int
    level: int | None = None
    deliveries: list = field(default_factory=list)
    pack: int = 1
    repair_days: int = 0
    repair_yield: float = 0.0


def working_days(start, weekdays, days_off=()):
    """Says whether a day of the plan is worked."""

    def works(day):
        date = start + dt.timedelta(day)
        return date.strftime("%a") in weekdays and date not in days_off

    return works


class Run:
    """One future. `counts` has its failures, jobs, removals, shortages, days and cost of waiting, and parts bought."""

    def __init__(self, assets, store, horizon, rng, works=lambda day: True):
        self.assets, self.store, self.horizon, self.rng, self.works = assets, store, horizon, rng, works
        self.counts, self.short_days, self.queue, self.diary = Counter(), set(), deque(), []
        self.shelf, self.ticket = store.on_hand, itertools.count()
        self.position = store.on_hand + sum(quantity for _, quantity in store.deliveries)
        self.jobs = [list(asset.jobs) for asset in assets]
        self.upset = [False] * len(assets)
        for day, quantity in store.deliveries:
            self.at(day, self.deliver, quantity)
        self.reorder(0.0)
        for index, asset in enumerate(assets):
            self.start(0.0, index, asset.age)
        for day in range(horizon):
            while self.diary and self.diary[0][0] < day + 1:
                now, _, action, subject = heapq.heappop(self.diary)
                action(now, subject)
            if self.shelf < 0 or self.queue:
                self.short_days.add(day)
        for index, since in self.queue:
            self.waited(index, horizon - since)

    def at(self, time, action, subject):
        heapq.heappush(self.diary, (time, next(self.ticket), action, subject))

    def start(self, now, index, age=0.0):
        asset = self.assets[index]
        failure = now + asset.life(self.rng, age) - age
        removal = now + self.rng.expovariate(asset.removals_per_day) if asset.removals_per_day else math.inf
        ends = [(failure, "failures"), (removal, "removals"), (self.next_job(now, index), "jobs")]
        self.at(min(ends)[0], self.end, (index, min(ends)[1]))

    def next_job(self, now, index):
        asset, jobs = self.assets[index], self.jobs[index]
        if self.upset[index] and asset.at_shutdowns:
            self.upset[index] = False
            while jobs and (jobs[0] < now or [*jobs, self.horizon][1] < now + asset.due_age):
                jobs.pop(0)
        if not self.upset[index] or math.isinf(asset.due_age):
            return jobs[0] if jobs else math.inf
        day = math.floor(now + asset.due_age)
        while not self.works(day):
            day -= 1
        return day

    def end(self, now, subject):
        index, how = subject
        asset, store = self.assets[index], self.store
        self.counts[how] += 1
        if how == "jobs":
            self.jobs[index] = self.jobs[index][1:]
        else:
            self.upset[index] = True
        if store.level is None:
            self.shelf -= asset.parts
            self.start(now, index)
        elif how == "jobs":  # Its kit was ordered for the day.
            self.counts["bought"] += asset.parts
            self.start(now, index)
        else:
            if self.rng.random() < store.repair_yield:
                self.at(now + store.repair_days, self.deliver, asset.parts)
            else:
                self.position -= asset.parts
                self.reorder(now)
            self.counts["shortages"] += bool(self.queue) or self.shelf < asset.parts
            self.queue.append((index, now))
            self.deliver(now, 0)

    def reorder(self, now):
        while self.store.level is not None and self.position < self.store.level:
            self.position += self.store.pack
            self.counts["bought"] += self.store.pack * (now + self.store.lead < self.horizon)
            self.at(now + self.store.lead, self.deliver, self.store.pack)

    def deliver(self, now, quantity):
        self.shelf += quantity
        while self.queue and self.shelf >= self.assets[self.queue[0][0]].parts:
            index, since = self.queue.popleft()
            self.shelf -= self.assets[index].parts
            self.waited(index, now - since)
            self.start(now, index)

    def waited(self, index, days):
        self.counts["days"] += days
        self.counts["waiting_cost"] += days * self.assets[index].downtime_cost


def weibull(scale, shape):
    """A life for `Asset`."""
    return lambda rng, age: scale * ((age / scale) ** shape + rng.expovariate(1)) ** (1 / shape)
