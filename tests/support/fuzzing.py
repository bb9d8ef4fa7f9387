"""Damaged and random texts for the readers, which must give a result or an InputError.

For a long run: `python -m tests.support.fuzzing SECONDS [SEED]`, under `ulimit -v`. It counts CPU time.
"""

import mmap
import os
import re
import signal
import sys
import traceback
from contextlib import suppress
from random import Random

from gfreduce.errors import InputError
from gfreduce.formats.read.lists import read_integral, read_list
from gfreduce.formats.read.sums import read_amplitudes, read_basis
from gfreduce.parsing.dialects import DIALECTS
from gfreduce.parsing.opaque import spelled
from tests.support.amplitudes import bubble_names

SECONDS_FOR_A_TEXT = 20

_WORDS = r"""
+ - * / ^ ** . , ; = := -> += ( ) [ ] { } <| |> (* *) ' ` " # & ! _ $ \ *^ \[Xi] \[Times] \:03be ξ ² − ½ ٣ 0 1 2 -1 7 99
9999 99999 1.5 1e9 1.D0 d s eps k p x y I i_ E bubble bubble[1,1] bubble(2,1) G[1,{1,1}] GLI[ List[ Plus[ Times[ Power[
Rational[ Complex[ Rule[ Set[ DimShift[ rat( num( den( pow( f( Log[ d_( p.q (x+y) (s+1) (d-s+x)^9 /(x-s) ^-1 Local L id
Symbols CF Functions PolyRatFun Print .sort .end Z1_ F amp[1] `i' {1+1} [a+b] Global`
"""
WORDS = [
    *_WORDS.split(),
    " ",
    "\n",
    "\n\n",
    "\n*",
    "\\\n",
    "\n     &",
    "\t",
    "\n#if 1\n",
    "\n#else\n",
    "\n#endif\n",
    "\n#do i=1,3\n",
]
WORDS += ["\n#enddo\n", '\n#define i "2"\n', "\n#include nowhere\n", "\nFORM 4.3\n", "\n   F =\n      "]
_TOKEN = re.compile(r"\w+|.", re.DOTALL)


def formula(random, depth):
    if not depth or random.random() < 0.2:
        return random.choice(["d", "s", "x", "y", "I", "0", "1", "2", "10", "f[x]", "p.q", "1.5", "eps"])
    left, right = formula(random, depth - 1), formula(random, depth - 1)
    power = random.choice([0, 2, 3, -1, -1, -2, 7, -30, 200, 9999, 99999])
    return random.choice(
        [f"({left}+{right})", f"({left}-{right})", f"{left}*{right}", f"{left}/({right})", f"({left})^{power}"]
    )


def damaged(random, samples):
    if random.random() < 0.1:
        return "+".join(f"{formula(random, 4)}*bubble[1,1]" for _ in range(random.randint(1, 3)))
    tokens = _TOKEN.findall(random.choice(samples)) if random.random() < 0.9 else []
    for _ in range(random.choice([1, 1, 2, 3, 8])):
        start = random.randint(0, len(tokens))
        end = start + random.choice([0, 0, 1, 1, 4])
        other = _TOKEN.findall(random.choice(samples))
        changes = [[], [random.choice(WORDS)], [random.choice(WORDS)], other[random.randint(0, len(other)) :][:12]]
        tokens[start:end] = random.choice([*changes, tokens[start:end] * random.choice([2, 3, 150])])
    return "".join(tokens)


def read_in_every_way(text, random):
    """The number of readers that gave a result."""
    results, source, dialect = 0, random.choice(["a", "a", "a.m", "a.h"]), random.choice([None, None, *DIALECTS])
    for reader in (read_amplitudes, read_basis, read_list):
        with suppress(InputError):
            found = reader(text, source, bubble_names(), dialect)
            results += 1
            for atom in (atom for each in found for atom in getattr(each, "atoms", ())):
                spelled(atom, random.choice(DIALECTS), str)
    with suppress(InputError):
        read_integral(text, bubble_names())
    return results


def samples():
    from tests.formats import test_amplitude_reader, test_integral_lists

    marks = (mark for test in vars(test_amplitude_reader).values() for mark in getattr(test, "pytestmark", ()))
    texts = [case if isinstance(case, str) else case[0] for mark in marks for case in mark.args[1]]
    texts = [text if "1" in text else f"{text}*bubble[1,1]" for text in texts if "large" not in text]
    lists = [text.replace("1,2,1,0,", "1,").replace("1,1,1,-10,", "1,") for text in test_integral_lists.SPELLINGS]
    return [*texts, *lists, *test_amplitude_reader.SPELLINGS * 8]


def main(seconds, seed=0):
    """Works in child processes, so that a hang or an abort inside FLINT is reported with its text."""
    sys.set_int_max_str_digits(0)
    known, progress = samples(), memoryview(mmap.mmap(-1, 24)).cast("q")
    while sum(os.times()[2:4]) < seconds:
        if not (child := os.fork()):
            _work(known, seed, progress)
        if status := os.waitpid(child, 0)[1]:
            text = damaged(Random(f"{seed} {progress[0]}"), known)
            print(f"FAILED with status {os.waitstatus_to_exitcode(status)}: {text[:500]!r}", flush=True)
            progress[0] += 1
            progress[2] += 1
    print("{} texts, {} results, {} failures".format(*progress))
    return bool(progress[2])


def _work(known, seed, progress):
    try:
        for _ in range(1000):
            random = Random(f"{seed} {progress[0]}")
            signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_FOR_A_TEXT)
            progress[1] += read_in_every_way(damaged(random, known), random)
            progress[0] += 1
    except Exception:
        traceback.print_exc(-2)
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
