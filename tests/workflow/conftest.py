"""A plant of included studies."""

import pandas as pd
import pytest
import tomli_w

import engine
from tests.helpers import MONDAY, WEIBULL
from tests.workflow.plants import COSTS


@pytest.fixture
def plant(tmp_path):
    """Include studies of known Weibull lives. Each is its assets' ages and its plan's keys."""

    def write(members, **plan):
        for name, (ages, keys) in members.items():
            pd.DataFrame(ages.items(), columns=["asset", "age"]).to_csv(tmp_path / f"{name}.csv", index=False)
            own = {key: each for key, each in (COSTS | keys).items() if each is not None}
            study = {"method": "life", "unit": "days", "model": WEIBULL, "plan": own}
            (tmp_path / f"{name}.toml").write_text(
                tomli_w.dumps(study | {"tables": {"assets": {"file": f"{name}.csv"}}})
            )
        keys = {"include": [f"{name}.toml" for name in members], "plan": {"as_of": MONDAY, **plan}}
        (tmp_path / "plant.toml").write_text(tomli_w.dumps(keys))
        return engine.load(tmp_path / "plant.toml")

    return write
