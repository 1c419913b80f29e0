import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_image_installs_what_spss_and_stata_exports_need():
    (extras,) = re.findall(r"pip install .*/source\[(.+)\]", (ROOT / "Dockerfile").read_text())
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needs = (each for name in extras.split(",") for each in declared["optional-dependencies"][name])
    assert {"pandas", "pyreadstat"} <= {re.match(r"\w+", each)[0] for each in needs}
