# nodoctest: the examples here are for plain Python, not for Sage
"""Check a stored result on index coding, in exact arithmetic: python3 check.py FILE.json

Each user has some packets and wants others. A code is one broadcast from which all users decode,
and its clearance time is its length. This checks codes, lower bounds, and what is made of both.
It shares nothing with the package that writes the files, and computes each stated value again.
It exits with 0 and prints what is proved; with 1 and the first thing that fails; or with 2 if it
cannot read the file or has no check for it. `python3 -m doctest check.py` runs the examples.
"""

import json
import math
import os
import random
import re
import sys
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

MOST_BYTES, MOST_DIGITS, MOST_SECONDS = 2**28, 10**5, 120  # against absurd input
FOUR_SETS = {  # left >= right, where "ab" is the entropy of the broadcast with the sets a and b
    "Zhang-Yeung": ("ab ab ab ac ac ac bc bc bc ad bd", "a a b b c cd abc abc abc abc abd"),
    "Ingleton": ("ab ac ad bc bd", "a b cd abc abd"),
}
BOUNDS = {  # the name that a solution gives to each type of lower bound, and its further rules
    "acyclic certificate": ("acyclic bound", []),
    "polymatroid certificate": ("polymatroid bound", []),
    "non-Shannon certificate": ("non-Shannon bound", ["Zhang-Yeung"]),
    "linear bound certificate": ("", ["Zhang-Yeung", "Ingleton"]),  # for linear codes only
}
Row = dict[int, int]  # the non-zero entries, by column


class _Wrong(Exception):
    """The document claims something that it does not prove. Any other error means: unreadable."""


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise _Wrong(complaint)


def _expect(condition: object, what: str, found: Any) -> Any:
    if not condition:
        raise ValueError(f"expected {what}, not {found!a:.60}")
    return found


def _list(value: Any) -> list:
    return _expect(type(value) is list, "a list", value)


def _whole(value: Any, least: int = 0) -> int:
    return _expect(type(value) is int and value >= least, f"an integer from {least} on", value)


@cache
def _integer(text: str) -> int:
    is_sane = re.fullmatch("-?[0-9]+", text) and len(text) <= MOST_DIGITS
    return int(_expect(is_sane, f"an integer of at most {MOST_DIGITS} digits", text))


def _fraction(text: Any) -> Fraction:
    _expect(type(text) is str and re.fullmatch("[^/]+(/[1-9][0-9]*)?", text), 'a "5/2"', text)
    return Fraction(*map(_integer, text.split("/")))


def _object(pairs: list[tuple[str, Any]]) -> Any:
    """A JSON object, or the name or the large integer that it stands for."""
    _expect(len(dict(pairs)) == len(pairs), "distinct keys", [key for key, _ in pairs])
    key, value = pairs[0] if len(pairs) == 1 else ("", "")
    if key in ("tuple", "frozenset"):
        return (tuple if key == "tuple" else frozenset)(_list(value))
    if key in ("integer", "bytes"):
        return _integer(value) if key == "integer" else bytes.fromhex(value)
    if key == "rational":  # marked, since the names 1/2 and 0.5 differ
        above, below = _list(value)
        return (..., Fraction(above, below)) if above % below else int(Fraction(above, below))
    return dict(pairs)


def _stated(entry: dict, key: str, true: Any) -> None:
    """Compare what the document says under `key` with what has been computed."""
    stated = _fraction(entry[key]) if isinstance(true, Fraction) else entry[key]
    _require(type(stated) is type(true) and stated == true, f"{key} is {true}, not {stated!s:.60}")


class _Problem:
    """Users and packets, numbered. A packet that nobody wants, or of weight 0, is left out."""

    def __init__(self, listing: dict, weights: dict) -> None:
        packets, users = _list(listing["packets"]), _list(listing["users"])
        listed = {packet["name"]: _whole(packet["weight"]) for packet in packets}
        self.listing, self.users = listing, [user["name"] for user in users]
        distinct = len(listed) == len(packets) and len(set(self.users)) == len(users)
        _expect(distinct, "distinct names of users and of packets", "one name twice")
        for user in users:
            wants, has = set(_list(user["wants"])), set(_list(user["has"]))
            sound = wants.isdisjoint(has) and all(p in listed for p in wants | has)
            _expect(sound, "a user with listed packets, who lacks what it wants", user)
        weights, wanted = weights or listed, {p for user in users for p in user["wants"]}
        names = [name for name in listed if name in wanted and weights.get(name)]
        self.names = sorted(names) if set(map(type, names)) in ({int}, {str}) else names
        number = self.number = {name: i for i, name in enumerate(self.names)}
        self.weights = [weights[name] for name in self.names]
        self.wants = [frozenset(number[p] for p in u["wants"] if p in number) for u in users]
        self.has = [frozenset(number[p] for p in u["has"] if p in number) for u in users]
        self.demanders, holders = _by_member(self.wants), _by_member(self.has)
        first: dict[tuple, int] = {}  # those with the same demanders and holders are of one type
        kinds = ((tuple(self.demanders[p]), tuple(holders[p])) for p in number.values())
        self.type = [first.setdefault(kind, packet) for packet, kind in enumerate(kinds)]
        self.is_unicast = sum(map(len, self.wants)) == len(names)

    def _packets(self, names: Any, where: str) -> list[int]:
        unknown = [name for name in _list(names) if name not in self.number]
        _require(not unknown, f"{where} names packets that the problem lacks: {unknown[:3]!a}")
        return [self.number[name] for name in names]

    def _users_of(self, packets: Iterable[int]) -> list[int]:
        return sorted({user for packet in packets for user in self.demanders[packet]})


def _by_member(sets: Iterable[Iterable[int]]) -> dict[int, list[int]]:
    places = defaultdict(list)  # for each member, the places of the sets that hold it
    for i, members in enumerate(sets):
        for member in members:
            places[member].append(i)
    return places


def _is_prime(n: int) -> bool:
    """Miller and Rabin's test: exact below 2^64, and then wrong with a chance below 2^-80."""
    bases = [*range(2, min(n, 38)), *(random.randrange(2, n) for _ in range(40 * (n >= 2**64)))]
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    chains = ([pow(base, (n - 1) >> i, n) for i in range(twos + 1)] for base in bases)
    return all(chain[-1] == 1 or n - 1 in chain[1:] for chain in chains)


class _Field:
    """GF(p^m), in which c0 + c1 z + ... has the number c0 + c1 p + ..., for a root z of modulus."""

    def __init__(self, entry: dict, size: int) -> None:
        p = self.p = _whole(entry["characteristic"], 2)
        modulus = [_whole(c) for c in _list(entry.get("modulus", [0, 1]))]
        m = self.degree = len(modulus) - 1
        _expect(m <= 64 and p.bit_length() * m <= 1024, "a field of moderate size", entry)
        _expect(m and modulus[-1] == 1 and max(modulus) < p, "a monic modulus", entry)
        _require(_is_prime(p), f"the characteristic {p} is not a prime")
        # An element, or a vector of up to `size` of them, is one integer with `bits` bits to a c.
        self.order, self.shift, self.times = p**m, (p**3).bit_length(), cache(self._product)
        self.inverse = 2**self.shift // p + 1  # below p^2, x // p is x * inverse >> shift
        bits = self.bits = 1 if p == 2 else (p * p * self.inverse).bit_length()
        self.element = cache(lambda number: sum(number // p**i % p << i * bits for i in range(m)))
        self.z_to_m = sum(-c % p << i * bits for i, c in enumerate(modulus[:-1]))
        full = (1 << size * m * bits) - 1  # masks for each c's quotient, and for each element's c0
        self.quotients = full // (2**bits - 1) * (2**bits - 1 >> self.shift)
        self.constants = full // (2 ** (m * bits) - 1) * (2**bits - 1)
        if m > 1:
            _expect(re.fullmatch(r"[^\W\d_]\w*", entry["generator"]), "a name", entry["generator"])
            # Rabin's test: z^(p^d) - z is 0 for d = m, and a unit for each other divisor of m.
            z, divisors = 2**bits, [d for d in range(1, m + 1) if m % d == 0]
            *gaps, last = (self._add(self._power(z, p**d), p - 1, z) for d in divisors)
            is_field = not last and all(self._power(gap, p**m - 1) == 1 for gap in gaps)
            _require(is_field, "the modulus of the field is not irreducible")

    def _add(self, a: int, c: int, b: int) -> int:
        """The vector a + c b, for an integer c below p."""
        if self.p == 2:
            return a ^ b if c else a
        total = a + c * b
        return total - self.p * (total * self.inverse >> self.shift & self.quotients)

    def _times_z(self, a: int) -> int:
        tops = a >> (last := (self.degree - 1) * self.bits) & self.constants
        return self._add((a - (tops << last)) << self.bits, 1, tops * self.z_to_m)

    def _product(self, a: int, b: int) -> int:
        total = 0
        for i in reversed(range(self.degree)):  # Horner's rule
            total = self._add(self._times_z(total), (a >> i * self.bits) % 2**self.bits, b)
        return total

    def _power(self, a: int, exponent: int) -> int:
        result = 1
        for bit in bin(exponent)[2:]:
            result = self.times(self.times(result, result), a if bit == "1" else 1)
        return result

    def _substituted(self, row: Row, solved: dict[int, Row]) -> Row:
        """The linear form `row`, with each solved unknown replaced by what it equals."""
        total = {j: c for j, c in row.items() if j not in solved}
        for pivot in row.keys() & solved.keys():
            for j, c in solved[pivot].items():
                total[j] = self._add(total.get(j, 0), 1, self.times(row[pivot], c))
        return {j: c for j, c in total.items() if c}

    def _solve(self, rows: Iterable[Row]) -> dict[int, Row]:
        """Solve "each row is 0": return some unknowns as linear forms in the others."""
        solved: dict[int, Row] = {}
        uses: dict[int, set[int]] = defaultdict(set)  # the forms in which an unknown may stand
        for row in sorted(rows, key=len):
            if row := self._substituted(row, solved):
                pivot = min(row, key=lambda j: len(uses[j]))  # the rarest keeps the forms sparse
                factor = self.times(self.p - 1, self._power(row.pop(pivot), self.order - 2))
                new = {pivot: {j: self.times(factor, c) for j, c in row.items()}}
                solved |= {i: self._substituted(solved[i], new) for i in uses[pivot]} | new
                for j in row:
                    uses[j].update(uses[pivot], new)
        return solved

    def _basis(self, vectors: Iterable[int]) -> dict[int, int]:
        """A basis over GF(p) of the span, by the places of the leading digits, which are -1."""
        basis, leading, bits = dict[int, int](), 0, self.bits
        for vector in vectors:
            for _ in range(self.degree):  # the vector times 1, z, z^2, ...
                while common := vector & leading:
                    place = (common.bit_length() - 1) // bits * bits
                    vector = self._add(vector, common >> place, basis[place])
                if vector:
                    place = (vector.bit_length() - 1) // bits * bits
                    basis[place] = self._add(0, pow(-(vector >> place), -1, self.p), vector)
                    vector, leading = self._times_z(vector), leading | 2**bits - 1 << place
        return basis


def _check_users(problem: _Problem, field: _Field, action: dict, slots: list, where: str) -> None:
    """All users must decode their symbols of one action. Actions share no symbol."""
    columns, inside, width = _by_member(zip(slots)), frozenset(slots), field.degree * field.bits
    if action["kind"] == "linear":
        rows = [{_whole(j): _whole(c) for j, c in _list(row)} for row in _list(action["matrix"])]
        fits = all(j < len(slots) and c < field.order for row in rows for j, c in row.items())
        whole = len(rows) == action["rows"] and [*map(len, rows)] == [*map(len, action["matrix"])]
        _expect(fits and whole, "a matrix that fits its action and its field", action["matrix"])
        rows = [{j: field.element(c) for j, c in row.items()} for row in rows]
        if is_dense := len(rows) * len(slots) < 32 * sum(map(len, rows)):
            basis = field._basis(sum(c << j * width for j, c in row.items()) for row in rows)
            basis = field._basis(sorted(basis.values()))  # now no row holds another's leading digit
        else:
            solved = field._solve(rows)
    for user in problem._users_of(inside):
        known = {j for packet in problem.has[user] & inside for j in columns[packet]}
        wanted = [j for packet in problem.wants[user] & inside for j in columns[packet]]
        if action["kind"] != "linear":  # any `rows` columns of its matrix are independent
            decodes = len(slots) - len(known) <= action["rows"]
        elif is_dense:  # what it wants is in the span of some rows, without what it has
            lacks = ~sum(2**width - 1 << j * width for j in known)
            span = field._basis(basis.get(j * width, 0) & lacks for j in [*known, *wanted])
            decodes = field._basis([*span.values(), *(1 << j * width for j in wanted)]) == span
        else:  # the same: it is 0 whenever those rows and all that it has are 0
            own = (solved[i] | {i: field.p - 1} for i in [*known, *wanted] if i in solved)
            zero = field._solve({j: c for j, c in row.items() if j not in known} for row in own)
            decodes = all(zero.get(j) == {} for j in wanted)
        _require(decodes, f"user {problem.users[user]!a} cannot decode its symbols of {where}")


def _check_code(problem: _Problem, code: dict) -> tuple[Fraction, str]:
    """Return the clearance time, and the simplest family of the code."""
    _expect(code["type"] == "code", "a code", code["type"])
    size = max([1, *(len(action["packets"]) for action in _list(code["actions"]))])
    field, subpackets = _Field(code["field"], size), _whole(code["subpackets"], 1)
    taken, length, coded = [0] * len(problem.names), 0, []
    for i, action in enumerate(code["actions"], 1):
        kind, slots = action["kind"], problem._packets(action["packets"], f"action {i}")
        size, rows, repeats = len(slots), _whole(action["rows"]), _whole(action["repeats"], 1)
        if kind != "linear":
            due = {"uncoded": size, "cycle": size - 1, "clique": 1}
            is_known = kind in [*due, "partial clique", "mds"] and action.get("matrix") is None
            _expect(is_known, "a known kind of action", action)
            _require(0 < rows == due.get(kind, rows) <= size, f"action {i} cannot have {rows} rows")
            carried = rows in (1, size - 1, size) or size <= field.order + 1
            _require(carried, f"the field is too small for action {i}")
        _check_users(problem, field, action, slots, f"action {i}")
        if kind in ("cycle", "clique", "partial clique"):
            _require(len({problem.type[p] for p in slots}) == size, f"action {i} repeats a type")
        for packet, following in zip(slots, slots[1:] + slots[:1]):
            linked = (following in problem.has[user] for user in problem.demanders[packet])
            _require(kind != "cycle" or all(linked), f"action {i} is not in the order of a cycle")
            taken[packet] += repeats
        length += rows * repeats
        coded += [(kind, size, rows)] * (kind != "uncoded")
    for packet, name in enumerate(problem.names):
        user = problem.users[problem.demanders[packet][0]]
        complaint = f"user {user!a} wants packet {name!a}, whose symbols are not taken once each"
        _require(taken[packet] == problem.weights[packet] * subpackets, complaint)
    _stated(code, "clearance_time", Fraction(length, subpackets))
    families = {
        "linear": any(kind == "linear" for kind, _, _ in coded),
        "MDS": any(kind == "mds" for kind, _, _ in coded),
        "cyclic": problem.is_unicast and all(kind == "cycle" or n == 2 for kind, n, _ in coded),
        "clique": all(rows == 1 for _, _, rows in coded),
    }
    family = next(filter(families.get, families), "partial clique")
    family = f"{'scalar' if subpackets == 1 else 'vector'} {family} code" if coded else "uncoded"
    return Fraction(length, subpackets), family


class _Part:
    """Let h(S) be the entropy of the broadcast and S, given all but this part and the later ones.

    The steps must add up to h(nothing) + cost >= h(part). Since h(part) is the part's weight plus
    the h(nothing) of the next part, each part adds its weight less its cost to the bound.
    """

    def __init__(self, problem: _Problem, packets: list[int], users: list[int]) -> None:
        self.problem, self.whole = problem, frozenset(packets)
        # What each user wants and has of this part; `users` have nothing of a later one.
        self.rules = [(problem.wants[u] & self.whole, problem.has[u] & self.whole) for u in users]
        self.wanting, self.having = (_by_member(rule[i] for rule in self.rules) for i in (0, 1))
        types = _by_member([problem.type[packet]] for packet in packets).values()
        self.types = {packets[places[0]]: [packets[i] for i in places] for places in types}
        self.orbit = {packet: [packet] for packet in self.types}

    def _decodable(self, given: frozenset) -> set[int]:
        known, lacking = set(given), [len(has - given) for _, has in self.rules]
        ready = [user for user, count in enumerate(lacking) if not count]
        for user in ready:
            for packet in self.rules[user][0] - known:
                known.add(packet)
                for holder in self.having[packet]:
                    lacking[holder] -= 1
                    ready += [holder] * (not lacking[holder])
        return known

    def _moved(self, packets: frozenset, image: dict[int, int]) -> frozenset:
        """The image of some whole types, each of which goes by its first packet."""
        return frozenset(q for p in packets if p in image for q in self.types[image[p]])

    def _is_symmetry(self, image: dict[int, int]) -> bool:
        """Whether a permutation keeps the rules and weights, so that h may be averaged over it."""
        for one, other in image.items():  # join their orbits
            small, large = sorted((self.orbit[one], self.orbit[other]), key=len)
            if small is not large:
                large += small
                self.orbit.update(dict.fromkeys(small, large))
        weight = {t: sum(self.problem.weights[p] for p in ps) for t, ps in self.types.items()}
        rules = {(self._moved(wants, image), self._moved(has, image)) for wants, has in self.rules}
        return rules == set(self.rules) and all(weight[t] == weight[image[t]] for t in image)

    def _sides(self, step: dict, further: list[str], where: str) -> tuple[list, list, frozenset]:
        """A true step says: the h of the left sets and the weight paid add up to the right's."""
        rule, holds = step["rule"], _fraction(step["multiplier"]) >= 0  # equations take any sign
        keys = ["given", *("abcd" if "a" in step else ["first", "second"])]
        _expect(step.keys() <= {"multiplier", "rule", *keys}, "a step", step)
        lists = [self.problem._packets({"second": [], **step}[key], where) for key in keys]
        _require(all(map(self.whole.issuperset, lists)), f"{where} names a packet of another part")
        given, first, second, *_ = map(frozenset, lists)
        left, right = [given], [given | first]
        if "a" in step:
            holds, named = holds and rule in further, dict(zip(keys, lists))
            sides = [side.split() for side in FOUR_SETS.get(rule, ("", ""))]
            left, right = ([given.union(*(named[x] for x in t)) for t in side] for side in sides)
        elif rule == "submodular":
            left, right = [given | first, given | second], [given | first | second, given]
        elif rule == "decode":
            rules = (self.rules[user] for user in self.wanting[min(first, default=-1)])
            holds = any(first <= wants and has <= given for wants, has in rules)
        elif rule == "decode in turn":
            holds = first <= self._decodable(given)
        elif rule == "symmetry":
            image, right = dict(zip(self.types, lists[2])), [first]
            holds = sorted(lists[2]) == sorted(self.types) and self._moved(given, image) == first
            holds = holds and self._is_symmetry(image)
        else:
            holds = holds and rule == "size"
        _require(holds, f"{where} does not hold by the rule {rule!a:.40}")
        return left, right, first if rule == "size" else frozenset()

    def _factors(self, steps: list, further: list[str], name: str) -> dict[int, Fraction]:
        """Return c, for which the part adds the sum of c[p] * weight[p] at any weights."""
        total: dict[frozenset, Fraction] = defaultdict(Fraction)
        factors, fixed = dict.fromkeys(self.whole, Fraction(1)), {t: t for t in self.types}
        is_averaged = any(step["rule"] == "symmetry" for step in steps)
        for i, step in enumerate(steps, 1):
            where, multiplier = f"step {i} of {name}", _fraction(step["multiplier"])
            left, right, paid = self._sides(step, further, where)
            for packets in [*left, *right, paid] * is_averaged:  # only whole types have a mean
                _require(self._moved(packets, fixed) == packets, f"{where} splits a type")
            for sign, packets in [(1, s) for s in left] + [(-1, s) for s in right]:
                total[packets] += sign * multiplier
            factors.update({packet: factors[packet] - multiplier for packet in paid})
        rest = {packets: times for packets, times in total.items() if times}
        _require(rest == {frozenset(): 1, self.whole: -1}, f"the steps of {name} do not add up")
        # At other weights, the sizes are averaged along with h.
        for orbit in [orbit for t, orbit in self.orbit.items() if is_averaged and t == orbit[0]]:
            mean = sum((factors[t] for t in orbit), Fraction()) / len(orbit)
            factors.update({packet: mean for t in orbit for packet in self.types[t]})
        return factors


def _check_bound(problem: _Problem, proof: dict, linear: bool = False) -> tuple[Fraction, dict]:
    """Return the bound, and each packet's factor in it. With `linear`, it may be for such codes."""
    kind, factors = proof["type"], {}
    _expect(kind in BOUNDS and (linear or BOUNDS[kind][0]), "a lower bound for all codes", kind)
    parts = [{**proof, "steps": None}] if kind == "acyclic certificate" else _list(proof["parts"])
    lists = [problem._packets(part["packets"], "the proof") for part in parts]
    place = {packet: i for i, packet in enumerate(p for packets in lists for p in packets)}
    _require(len(place) == sum(map(len, lists)), "the proof takes a packet twice")
    last = [max((place.get(packet, -1) for packet in has), default=-1) for has in problem.has]
    for i, (part, packets) in enumerate(zip(parts, lists), 1):
        if part["steps"] is None:  # given all other packets, these are decoded one by one
            for packet in packets:
                user, name = problem.users[problem.demanders[packet][0]], problem.names[packet]
                complaint = f"user {user!a}, like all who want packet {name!a}, has a later packet"
                _require(any(last[u] < place[packet] for u in problem.demanders[packet]), complaint)
                factors[packet] = Fraction(1)
        else:
            _require(packets, f"part {i} has no packets")
            users = [u for u in problem._users_of(packets) if last[u] <= place[packets[-1]]]
            steps, further = _list(part["steps"]), BOUNDS[kind][1]
            factors.update(_Part(problem, packets, users)._factors(steps, further, f"part {i}"))
    value = sum((factor * problem.weights[p] for p, factor in factors.items()), Fraction())
    _stated(proof, "value", value)
    return value, factors


def _check_solution(problem: _Problem, document: dict) -> str:
    upper, family = _check_code(problem, document["code"])
    lower, _ = _check_bound(problem, document["certificate"])
    true = {"lower_bound": lower, "upper_bound": upper, "optimal": lower == upper}
    method = BOUNDS[document["certificate"]["type"]][0]
    optional = {"lower_bound_method": method, "upper_bound_method": family}
    for key, value in (true | optional).items():
        _stated(optional | document, key, value)
    value = upper if lower == upper else f"at least {lower} and at most {upper}"
    return f"the optimal clearance time is {value}"


def _check_planar(problem: _Problem, document: dict) -> str:
    """A cyclic code that meets an acyclic set, and a drawing of the users and types."""
    _require(problem.is_unicast, "the problem is multicast, so the theorem does not cover it")
    acyclic = {"type": "acyclic certificate", "packets": document["acyclic_packets"]}
    value, code = _check_bound(problem, document | acyclic)[0], document["code"]
    _require(_check_code(problem, code)[0] == value, "the code is longer than the lower bound")
    is_cyclic = all(action["kind"] in ("cycle", "uncoded") for action in code["actions"])
    _require(is_cyclic and code["subpackets"] == 1, "the code is not a scalar cyclic code")
    graph: dict[tuple, set] = defaultdict(set)
    for user, wants, has in zip(problem.users, problem.wants, problem.has):
        graph["user", user] = {("packet", problem.names[problem.type[p]]) for p in wants | has}
        for packet in graph["user", user]:
            graph[packet].add(("user", user))
    turns, unseen = {}, set(graph)  # the edge that follows each edge around its face
    for entry in _list(document["embedding"]):
        vertex, *around = map(tuple, [_list(entry["vertex"]), *_list(entry["neighbours"])])
        fits = vertex in unseen and Counter(around) == Counter(graph[vertex])
        _require(fits, f"the embedding is wrong at {vertex!a}")
        unseen.remove(vertex)
        turns.update({(a, vertex): (vertex, b) for a, b in zip(around, around[1:] + around[:1])})
    _require(not unseen, "the embedding lacks a vertex")
    unseen = {vertex for vertex in graph if graph[vertex]}
    excess = len(unseen) - len(turns) // 2  # by Euler, vertices - edges + faces = 2 components
    while turns:
        excess, edge = excess + 1, turns.popitem()[1]
        while edge in turns:
            edge = turns.pop(edge)
    while unseen:
        excess, component = excess - 2, [unseen.pop()]
        for vertex in component:
            component += graph[vertex] & unseen
            unseen -= graph[vertex]
    _require(not excess, "the embedding is not planar")
    return f"the problem is planar, and its optimal clearance time is {value}"


def _polyhedron(size: int, cuts: list[tuple]) -> tuple[list[tuple], list[tuple]]:
    """The corners and facets of r >= 0, c . r <= d for each cut (d, *c), by double description.

    A corner (t, *x) is the vertex x / t, or a direction without a bound if t is 0.
    """
    axes = range(size + 1)  # each corner has the inequalities that are tight at it, as bits
    corners = {tuple(int(i == j) for j in axes): (2 << size) - 1 - (1 << i) for i in axes}

    def _tight_at() -> list[int]:  # for each inequality, its corners as bits
        rows = [f"{tight:0{size + 1 + len(cuts)}b}" for tight in corners.values()]
        return [int("".join(column), 2) for column in zip(*rows)][::-1]

    for k, (most, *factors) in enumerate(cuts, size + 1):
        slack = {v: most * v[0] - sum(c * x for c, x in zip(factors, v[1:])) for v in corners}
        kept = {v: tight | (not slack[v]) << k for v, tight in corners.items() if slack[v] >= 0}
        at, inside = _tight_at(), [(v, tight) for v, tight in corners.items() if slack[v] > 0]
        for out, own in [(v, tight) for v, tight in corners.items() if slack[v] < 0]:
            for v, tight in [pair for pair in inside if bin(own & pair[1]).count("1") >= size - 1]:
                face, rest = (1 << len(corners)) - 1, own & tight
                while rest:  # keep the corners at which all that is tight at both is tight
                    face, rest = face & at[(rest & -rest).bit_length() - 1], rest & (rest - 1)
                if bin(face).count("1") == 2:  # an edge, which the cut crosses
                    new = [slack[v] * a - slack[out] * b for a, b in zip(out, v)]
                    kept[tuple(x // math.gcd(*new) for x in new)] = own & tight | 1 << k
        corners = kept
    at = _tight_at()  # no other inequality is tight at all corners of a facet
    is_facet = [sum(own & ~other == 0 for other in at) == 1 for own in at[size + 1 :]]
    return list(corners), [cut for cut, flag in zip(cuts, is_facet) if flag]


def _scaled(values: list) -> tuple:
    """The least common denominator of some fractions, and then their numerators."""
    scale = math.lcm(*(value.denominator for value in values))
    return (scale, *(int(value * scale) for value in values))


def _check_region(problem: _Problem, document: dict) -> str:
    """Each proof cuts the rates, and the region is exact if codes reach all corners that remain."""
    size = _expect(len(problem.names) <= 12, "at most 12 packets in a region", len(problem.names))
    reached, cuts = {(1, *[0] * size)}, set()
    try:
        for i, entry in enumerate(_list(document["codes"]), 1):
            where, weights = f"code {i}", [_whole(weight) for weight in _list(entry["weights"])]
            _expect(len(weights) == size, "a weight for each packet", weights)
            weighted = _Problem(problem.listing, dict(zip(problem.names, weights)))
            if length := _check_code(weighted, entry["code"])[0]:
                reached.add(_scaled([weight / length for weight in weights]))
        for i, proof in enumerate(_list(document["certificates"]), 1):
            where = f"the proof of a facet, certificate {i}"
            factors = _check_bound(problem, proof)[1]
            cuts.add(_scaled([factors.get(packet, 0) for packet in range(size)]))
    except _Wrong as error:
        raise _Wrong(f"{where}: {error}") from None
    # Packet by packet, which keeps the corners on the way few.
    corners, facets = _polyhedron(size, sorted(cuts - {(1, *[0] * size)}, key=lambda c: c[::-1]))
    facets.sort(key=lambda facet: (facet[0], [-c for c in facet[1:]]))
    true = [[str(Fraction(c, most)) for c in factors] for most, *factors in facets]
    for i, (said, due) in enumerate(zip(_list(document["inequalities"]) + [[]], true + [[]]), 1):
        _require(said == due, f"facet {i} is stated as {said!a:.200}, but the proofs give {due}")
    _require(len(document["inequalities"]) == len(true), "more facets are stated than proved")
    missed = [[str(Fraction(x, t or 1)) for x in xs] for t, *xs in sorted(set(corners) - reached)]
    _require(not missed or not document["exact"], f"it is not exact: no code reaches {missed[:1]}")
    _stated(document, "exact", not missed)
    claim = f"the capacity region {'lies within' if missed else 'is'} the set of rates R >= 0 with"
    for most, *facet in facets:
        terms = (f"{c} " * (c != 1) + f"R[{p!a}]" for c, p in zip(facet, problem.names) if c)
        claim += f"\n  {' + '.join(terms)} <= {most}"
    return claim + f"\nCodes reach {len(corners) - len(missed)} of its {len(corners)} corners"


def check(text: str) -> str:
    """Return what the JSON `text` proves. Raise an error if it fails, or cannot be read.

    >>> print(check('''{"format": "sage_indexcoding", "version": 1, "type": "acyclic certificate",
    ...     "value": "3", "packets": ["a"], "problem": {"packets": [{"name": "a", "weight": 3}],
    ...     "users": [{"name": 1, "wants": ["a"], "has": []}]}}'''))
    Users: 1; packets: 1; total weight: 3.
    Proved: no code is shorter than 3.
    """
    entries = json.loads(text, object_pairs_hook=_object, parse_int=_integer, parse_constant=int)
    _expect(type(entries) is dict and entries["format"] == "sage_indexcoding", "a result", entries)
    if entries["type"] in ("placement", "sweep", "comparison"):
        raise ValueError(f"there is no check for a {entries['type']}, which holds no proof")
    _expect(_whole(entries["version"], 1) <= 2, "the version 1 or 2", entries["version"])
    kind, problem = entries["type"], _Problem(entries["problem"], {})
    if kind == "code":
        claim = f"all users decode a code with clearance time {_check_code(problem, entries)[0]}"
    elif kind in BOUNDS:
        codes = "code" if BOUNDS[kind][0] else "linear code"
        claim = f"no {codes} is shorter than {_check_bound(problem, entries, True)[0]}"
    elif kind in ("solution", "planar certificate"):
        claim = (_check_solution if kind == "solution" else _check_planar)(problem, entries)
    else:
        _expect(kind == "capacity region", "a type that has a check", kind)
        claim = _check_region(problem, entries)
    sizes = f"Users: {len(problem.users)}; packets: {len(problem.names)}"
    return f"{sizes}; total weight: {sum(problem.weights)}.\nProved: {claim}."


def main(arguments: list[str]) -> int:
    """Check the one file that `arguments` name, print the verdict, and return the exit status.

    >>> main(["a.json", "b.json"])
    Not checked: expected one file, as in python3 check.py FILE.json, not ['a.json', 'b.json']
    2
    """
    try:
        _expect(len(arguments) == 1, "one file, as in python3 check.py FILE.json", arguments)
        with open(arguments[0], "rb") as file:
            data = file.read(MOST_BYTES + 1)
        _expect(len(data) <= MOST_BYTES, f"at most {MOST_BYTES} bytes", "a larger file")
        status, verdict = 0, check(data.decode("utf-8-sig"))
    except _Wrong as error:
        status, verdict = 1, f"FAILED: {error}"
    except Exception as error:  # whatever else goes wrong, nothing is proved
        lacks = "the document lacks the entry " * isinstance(error, KeyError)
        status, verdict = 2, f"Not checked: {lacks}{str(error) or type(error).__name__}"
    print(verdict.encode("ascii", "backslashreplace").decode())
    return status


def _give_up() -> None:
    print(f"Not checked: it takes over {MOST_SECONDS} s; to wait, raise MOST_SECONDS", flush=True)
    os._exit(2)


if __name__ == "__main__":
    getattr(sys, "set_int_max_str_digits", int)(0)  # MOST_DIGITS stands in for Python's own limit
    timer = threading.Timer(MOST_SECONDS, _give_up)
    timer.daemon = True
    timer.start()
    sys.exit(main(sys.argv[1:]))
