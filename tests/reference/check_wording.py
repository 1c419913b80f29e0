"""Compare the shipped instruments with the transcribed sources.

python -m tests.reference.check_wording FOLDER

FOLDER holds wording.json, promis_t_scores.csv, promis_pf6b_t_scores.csv, funcap_domain_means.csv
and funcap55_item_means.csv.
"""

import csv
import json
import sys
from pathlib import Path
from statistics import fmean

from bot.instruments.expressions import names, parse
from bot.instruments.library import Library
from bot.instruments.scoring import score

LIBRARY = Library()

# Each check yields what is compared, what we ship, and what the source has.


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def text(entry):
    return {language: entry[language] for language in ("en", "nb") if language in entry}


def scores_of(form):
    return {each.id: each for each in form.scores}


def items(form, expected):
    """Compare with a list of (id, entry, options)."""
    yield f"{form.id} order", [item.id for item in form.items], [name for name, *_ in expected]
    for item, (_, entry, options) in zip(form.items, expected, strict=False):
        yield f"{form.id} {item.id}", item.text, text(entry)
        shipped = [(option.code, option.label) for option in item.options]
        yield f"{form.id} {item.id} options", shipped, [(o["value"], text(o)) for o in options]


def funcap(source):
    domains = {domain["id"]: text(domain) for domain in source["domains"]}
    for form in map(LIBRARY.get, ("funcap27", "funcap55")):
        entries = [entry for entry in source["items"] if entry[form.id]]
        yield from items(form, [(entry[form.id], entry, source["scale"]) for entry in entries])
        yield f"{form.id} title", form.title, source["title"]
        yield f"{form.id} instructions", form.instructions, source["instructions"]
        for language, instructions in source["instructions"].items():
            yield f"{form.id} recall", form.recall[language] in instructions, True
        for item in form.items:
            yield f"{form.id} {item.id} stem", item.stem, source["stem"]
            yield f"{form.id} {item.id} section", item.section, domains[item.id[0]]
        for domain, name in domains.items():
            members = tuple(entry[form.id] for entry in entries if entry[form.id][0] == domain)
            each = scores_of(form)[domain]
            yield f"{form.id} {domain}", (each.name, names(parse(each.formula))), (name, members)


def promis(source, tables):
    entries = {entry["id"]: entry for entry in source["items"]}
    everything = scores_of(LIBRARY.get("promis_pf26"))
    for short, ids in (source["forms"] | {"26": list(entries)}).items():
        form = LIBRARY.get(f"promis_pf{short}")
        yield from items(
            form, [(i, entries[i], source["scales"][entries[i]["scale"]]) for i in ids]
        )
        if short == "26":
            continue
        for each in (scores_of(form)["raw"], everything[f"raw_{short}"]):
            yield f"{short} {each.id}", list(names(parse(each.formula))), ids
        own = [row for row in tables if row["form"] == short]
        table = [(float(r["raw"]), float(r["t"]), float(r["se"]) if r["se"] else None) for r in own]
        for each in (scores_of(form).get("t"), everything.get(f"t_{short}")):
            shipped = [(row.raw, row.value, row.se) for row in each.table] if each else []
            yield f"{short} table", shipped, table


def whodas(source):
    form, relationship = LIBRARY.get("whodas12_proxy"), source["relationship"]
    expected = [("h4", relationship, relationship["options"])]
    expected.append(("h4_other", relationship["options"][-1], []))
    expected += [(e["id"], e, source["scale"] if "domain" in e else []) for e in source["items"]]
    yield from items(form, expected)
    yield "whodas instructions", form.instructions["en"].split("\n\n"), source["instructions"]
    for entry in source["items"]:
        name = entry["id"]
        takes_stem = "domain" in entry and name not in ("s4", "s5")
        yield f"whodas {name} stem", form.item(name).stem.get("en") == source["stem"], takes_stem
        if "domain" in entry:
            members = names(parse(scores_of(form)[entry["domain"]].formula))
            yield f"whodas {name} domain", name in members, True


def coop(source):
    form = LIBRARY.get("coop")
    yield from items(form, [(entry["id"], entry, entry["options"]) for entry in source["items"]])
    yield "coop title", form.title["en"], source["title"]
    titles = [entry["title"] for entry in source["items"]]
    yield "coop scores", [each.name["en"] for each in form.scores], titles


def means(domain_means, item_means):
    long = LIBRARY.get("funcap55")
    for position, group in enumerate(("me", "control")):
        tenths = {row["item"]: round(10 * float(row[f"{group}_mean"])) for row in item_means}
        # Ten invented people, whose whole answers average to each item's mean.
        cohort = [
            score(long, {item: (mean + person) // 10 for item, mean in tenths.items()})
            for person in range(10)
        ]
        for row in domain_means:
            form, name = row["instrument"], row["score"]
            corrected = form == "funcap55" and name in ("b", "total")
            published = float(row[f"{group}_mean_from_items" if corrected else f"{group}_mean"])
            shipped = LIBRARY.get(form).reference_groups[position].means[name]
            yield f"{form} {name} {group} mean", shipped, published
            key = name if form == "funcap55" else f"funcap27_{name}"
            found = fmean(person[key].value for person in cohort)
            yield f"{form} {name} {group} cohort, {found:.3f}", abs(found - published) <= 0.07, True


def main(folder):
    wording = json.loads((folder / "wording.json").read_text("utf-8"))
    tables = rows(folder / "promis_t_scores.csv") + rows(folder / "promis_pf6b_t_scores.csv")
    checks = [
        *funcap(wording["funcap"]),
        *promis(wording["promis"], tables),
        *whodas(wording["whodas12_proxy"]),
        *coop(wording["coop"]),
        *means(rows(folder / "funcap_domain_means.csv"), rows(folder / "funcap55_item_means.csv")),
    ]
    faults = [f"{what}: {ours!r} != {theirs!r}" for what, ours, theirs in checks if ours != theirs]
    if faults:
        sys.exit("\n".join(faults))
    sys.stdout.write(f"{len(checks)} comparisons agree.\n")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
