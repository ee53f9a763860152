"""Seeded cohorts in Glow's layout, with every odd value that a genotype can have."""

import math
import random

SITE = "contigName string, start long, referenceAllele string, alternateAlleles array<string>"
GENOTYPE = (
    "sampleId string, phased boolean, calls array<int>, depth int, conditionalQuality int, "
    "alleleDepths array<int>, phredLikelihoods array<int>, genotypeLikelihoods array<double>, "
    "filters array<string>, XF double, XL long, XS string, otherFields map<string,string>"
)
REALS = [0.0, -0.0, 0.1, -2.5, 12.0, 5e-324, 1e300, math.inf, math.nan]
NAMES = ["HG00096", "HG00097", "HG1", "007", "Zoë", "a b", "9" * 30, *(f"S{n}" for n in range(33))]


def genotype(chance, name, alts, oddness):
    def odd(usual, *others):
        return chance.choice([None, *others]) if chance.random() < oddness else usual

    def numbers(count, number):
        return odd([odd(number()) for _ in range(count)], [], [number()])

    ploidy = 2 if chance.random() >= oddness else chance.randint(1, 3)
    calls = [odd(chance.choice([0, 0, 0, chance.randint(0, alts)]), -1, -1) for _ in range(ploidy)]
    genotypes = math.comb(alts + ploidy, ploidy)
    return (
        name,
        odd(chance.random() < 0.5),
        odd(calls, []),
        odd(chance.randint(0, 40), 0, 2**20),
        odd(chance.randint(0, 99)),
        numbers(alts + 1, lambda: chance.randint(0, 30)),
        numbers(genotypes, lambda: chance.randint(0, 3000)),
        numbers(genotypes, lambda: chance.choice(REALS)),
        odd(["PASS"], ["q10", None], []),
        odd(chance.choice(REALS)),
        odd(chance.randint(-3, 3), 2**40, -(2**40)),
        odd(chance.choice(["a", "b", "10"]), "é:,", ""),
        odd({}, {"XO": "1,2"}, {"XN": None}),
    )


def cohort(spark, seed, rows=60, has_null_genotypes=True):
    """Most rows have all samples in one order. Others have fewer, or none, or a null genotype."""
    chance, sites = random.Random(seed), []
    for start in range(rows):
        alts = chance.sample(["C", "G", "AT", "*", "<DEL>"], chance.choice([1, 1, 2, 3]))
        names = NAMES if start % 4 < 3 else chance.sample(NAMES, chance.randint(0, 5))
        oddness = chance.choice([0, 0, 0.05, 0.4]) if start else 0
        genotypes = [genotype(chance, name, len(alts), oddness) for name in names]
        if has_null_genotypes:
            genotypes = [None if chance.random() < oddness / 4 else it for it in genotypes]
        sites.append(("c", start, "A", alts, None if start % 20 == 9 else genotypes))
    schema = f"{SITE}, genotypes array<struct<{GENOTYPE}>>"
    return spark.createDataFrame(sites, schema).coalesce(1).localCheckpoint()


def spelled(frame):
    """Rows as text, in which NaN equals itself and -0.0 is not 0.0."""
    return sorted(map(repr, frame.collect()))
