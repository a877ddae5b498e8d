"""Drafting a week of shifts, beside a greedy rota that fills it hour by hour."""

import argparse
import random
import statistics
import threading
import time

from acude.scheduling.coverage import Candidate, Needs, shortfalls
from acude.scheduling.drafting import draft_week
from acude.scheduling.skills import needed_skills
from acude.scheduling.weeks import Hours, always, as_bits, from_bits, hours_in

NEEDS = Needs(cover=always(), crew=4, skills=needed_skills(["rescue"]))
# Evenings, nights, working hours and whole days, each moved by up to two hours.
HABITS = ((18, 24), (20, 8), (8, 18), (14, 22), (0, 24))


def volunteers(count, chance):
    for member_id in range(count):
        start, end = (hour * 60 + 30 * chance.randint(-4, 4) for hour in chance.choice(HABITS))
        days = chance.sample(range(7), chance.randint(2, 7))
        skills = frozenset(skill for skill in NEEDS.skills if chance.random() < 0.3)
        yield Candidate(member_id, sorted(Hours.on(day, start, end) for day in days), skills)


def greedy(stations, needs):
    """Each half hour goes to whoever has served least."""
    given = {}
    for crew in stations.values():
        free = {c.member_id: as_bits(c.week) for c in crew}
        given |= dict.fromkeys(free, 0)
        for start in range(0, 7 * 24 * 60, 30):
            slot, chosen = as_bits([Hours(start, start + 30)]), []
            there = [c for c in crew if free[c.member_id] & slot]
            there.sort(key=lambda c: given[c.member_id].bit_count())
            for need, count in reversed(needs.counts().items()):
                able = [c for c in there if c.meets(need)]
                missing = max(count - sum(c in chosen for c in able), 0)
                chosen += [c for c in able if c not in chosen][:missing]
            for candidate in chosen:
                given[candidate.member_id] |= slot
    return {member_id: from_bits(bits) for member_id, bits in given.items()}


def uncovered(stations, weeks):
    crews = [
        [Candidate(c.member_id, weeks.get(c.member_id, []), c.skills) for c in crew]
        for crew in stations.values()
    ]
    return sum(hours_in(week) for crew in crews for week in shortfalls(crew, NEEDS).values())


def measure(method, stations):
    """It runs in a thread, as in the service, while this one notes how long it is held up."""
    weeks, stall, began = {}, 0.0, time.perf_counter()
    thread = threading.Thread(target=lambda: weeks.update(method(stations, NEEDS)))
    thread.start()
    while thread.is_alive():
        before = time.perf_counter()
        thread.join(0.001)
        stall = max(stall, time.perf_counter() - before)
    seconds = time.perf_counter() - began
    everyone = [candidate for crew in stations.values() for candidate in crew]
    hours = [hours_in(weeks.get(candidate.member_id, [])) for candidate in everyone]
    stretches = sum(len(week) for week in weeks.values())
    return {
        "Time (s)": seconds,
        "Longest hold on other threads (ms)": stall * 1000,
        "Uncovered hours": uncovered(stations, weeks),
        "  with everyone always on": uncovered(stations, {c.member_id: c.week for c in everyone}),
        "Most hours for one member": max(hours),
        "Standard deviation of hours": statistics.pstdev(hours),
        "Mean length of a stretch (h)": sum(hours) / stretches,
    }


def main(members, rounds):
    for station_count in (1, 5):
        results = {"Acude": [], "Greedy": []}
        for seed in range(rounds):
            everyone = list(volunteers(members, random.Random(seed)))
            stations = {n: everyone[n::station_count] for n in range(station_count)}
            for name, method in (("Acude", draft_week), ("Greedy", greedy)):
                results[name].append(measure(method, stations))
        print(f"\n{members} members, {station_count} station(s), worst of {rounds} rosters")
        print(f"{'':38}{'Acude':>10}{'Greedy':>10}")
        for figure in results["Acude"][0]:
            worst = min if figure.startswith("Mean") else max
            ours, theirs = (worst(run[figure] for run in runs) for runs in results.values())
            print(f"{figure:38}{ours:>10.2f}{theirs:>10.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--members", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    main(**vars(parser.parse_args()))
