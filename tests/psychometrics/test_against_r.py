"""Invented answers, some of them missing, give the figures that R and its package psych give."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest

from bot.instruments.library import Library
from tests.psychometrics.conftest import figures

ITEMS = [item.id for item in Library().get("funcap27").questions]
SCRIPT = """
d <- read.csv("answers.csv")
say <- function(...) cat("@", format(c(...), digits = 15), "\n")
items <- names(d)[-(1:2)]
for (s in letters[1:8]) d[[s]] <- rowMeans(d[items[startsWith(items, s)]])
d$total <- rowMeans(d[letters[1:8]])
pre <- d[d$visit == "pre", ]
both <- merge(pre, d[d$visit == "post", ], by = "participant")
for (s in c(letters[1:8], "total")) {
  cases <- na.omit(pre[items[s == "total" | startsWith(items, s)]])
  alpha <- psych::alpha(cases, check.keys = FALSE, warnings = FALSE)$total$raw_alpha
  pairs <- na.omit(both[paste0(s, c(".x", ".y"))])
  icc <- psych::ICC(pairs, lmer = FALSE)
  two <- icc$results["Single_random_raters", ]
  squares <- icc$stats["MS", ]
  sem <- sqrt(squares[3] + (squares[2] - squares[3]) / nrow(pairs))
  say(mean(pre[[s]], na.rm = TRUE), sd(pre[[s]], na.rm = TRUE), alpha, nrow(cases), nrow(pairs),
      two$ICC, two$`lower bound`, two$`upper bound`, sem, cor(pre[[s]], pre$a, use = "complete"))
}
"""


def has_psych():
    command = ["Rscript", "-e", "library(psych)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def invent(people, gaps, spread):
    chance, lines = random.Random(people), [",".join(["participant", "visit", *ITEMS])]
    for person in range(people):
        level = chance.gauss(3, spread)
        for visit, shift in (("pre", 0), ("post", 0.4)):
            codes = {each: min(6, max(0, round(chance.gauss(level + shift, 1)))) for each in ITEMS}
            codes["h22"] = 6  # An item with no variance.
            cells = ("" if chance.random() < gaps else str(each) for each in codes.values())
            lines.append(",".join([f"P{person}", visit, *cells]))
    Path("answers.csv").write_text("\n".join(lines[:-1]) + "\n")  # The last one has no retest.


@pytest.mark.parametrize(("people", "gaps", "spread"), [(200, 0.03, 1.2), (6, 0, 2), (40, 0.01, 0)])
def test_alpha_and_the_icc_agree_with_psych(run, people, gaps, spread):
    if not has_psych():
        pytest.skip("needs R with psych")
    invent(people, gaps, spread)
    run("funcap27", "answers.csv", "--retest", "pre", "post")
    Path("check.R").write_text(SCRIPT)
    printed = subprocess.run(["Rscript", "check.R"], capture_output=True, text=True, check=True)
    lines = [line.split()[1:] for line in printed.stdout.splitlines() if line.startswith("@")]
    for score, theirs in zip([*"abcdefgh", "total"], lines, strict=True):
        ours = figures("scores", "mean sd alpha alpha_n", visit="pre", score=score)
        ours += figures("retest", "n icc lower upper sem", score=score)
        pair = {"visit": "pre", "score": "a", "other": score}
        ours += [1] if score == "a" else figures("correlations", "r", **pair)
        assert ours == pytest.approx(list(map(float, theirs)), abs=1e-6, rel=0), score
