"""The method's own controls and panels, without a browser."""

import pytest

from engine.core.display.chances import fine_percent
from engine.methods.pass_fail.method import PassFailMethod
from engine.presentation.report import report_html
from engine.workflow.planning import analyse
from engine.workspace import library
from tests.methods.pass_fail.cases import EXPERTS, counts
from tests.pages.test_pages import PAGES, Tab

SPECS = {spec.name: spec for spec in PassFailMethod.tables}
THREE = "component,trials,successes\nA,8,6\nB,18,17\nC,98,97\n"


class Sections(Tab):
    """Keeps some sections of the fitting page open."""

    opened = ()

    def settle(self):
        for title in self.opened:
            self.app.session_state[f"section_{self.id}_{title}"] = True
        return super().settle()

    def open(self, *titles):
        self.opened = titles
        return self.settle()


def started(**tables):
    study_id = library.start_study("pass_fail")
    for name, text in tables.items():
        library.upload_table(study_id, SPECS[name], f"{name}.csv", text.encode())
    return Sections(study_id)


def fitted_tab(**tables):
    return started(**tables).go("fit").press("Fit the model")


@pytest.mark.parametrize("name", [name for name in SPECS if name != "assets"])
@pytest.mark.slow
def test_each_template_alone_gives_an_answer_on_every_page(name):
    tab = fitted_tab(**{name: SPECS[name].template}).open("The system", "Each component", "How many more trials?")
    tab.go("timeline").set("number_input", "Demands per year", 12.0)
    for page in PAGES:
        assert tab.go(page).text()
        assert not tab.app.error
    assert b"Replace nothing early" in report_html(analyse(tab.study))


def test_the_guide_leads_from_what_is_known_to_the_prior():
    tab = fitted_tab(trials=counts(6, 8, (95, 100)), experts=EXPERTS)
    assert tab.study.model.prior == "all"
    assert "The field trials alone give m a lower limit of 50.9%" in tab.text("markdown")
    tab.set("selectbox", "What do you know", "history")
    assert "at least 63.2%" in tab.set("number_input", "history applies", 80.0).press("Fit again").text()
    assert "at least 65.7%" in tab.set("selectbox", "What do you know", "experts").press("Fit again").text()
    assert "Give the least" in tab.set("selectbox", "What do you know", "floor").text("error")
    assert "at least 77.5%" in tab.set("number_input", "is at least", 76.25).press("Fit again").text()
    assert "Yours gives 77.5%, and the classical limit is 46.1%" in tab.go("compare").text()
    assert "Yours gives 52.5%" in tab.set("selectbox", "Prior to plan with", "medium").press("Use this prior").text()


@pytest.mark.slow
def test_a_system_is_built_refused_and_mended_with_widgets():
    tab = fitted_tab(trials=THREE).open("The system")
    tab.set("multiselect", "The system holds", ["C"]).set("number_input", "blocks inside", 1)
    assert '"C" is named in' in tab.set("multiselect", "Block 1 holds", ["A", "C"]).text("error")
    tab.set("multiselect", "Block 1 holds", ["A", "B"]).press("Use this system")
    assert tab.study.model.system == {"series": ["C", {"parallel": ["A", "B"]}]}
    assert f"safe with a chance of {0.98 * (1 - 0.3 * 0.1):.1%}" in tab.text()

    library.upload_table(tab.id, SPECS["trials"], "trials.csv", THREE.replace("B,", "D,").encode())
    assert 'names "B" in block 1' in tab.settle().press("Fit the model").text("error")
    tab.set("multiselect", "Block 1 holds", ["A", "D"]).press("Use this system")
    assert "The system is safe" in tab.text()
    assert "falls to 90% after 2.1" in tab.go("timeline").tab("The system").text("markdown")
    assert tab.go("fit").press("Remove the system").study.model.system == {}


def test_the_trials_needed_follow_the_target():
    tab = fitted_tab(trials=counts(10, 10)).open("How many more trials?")
    assert "11 more successful trials of m" in tab.text("markdown")
    assert "The chance of getting them is 50%" in tab.text("markdown")
    assert "already shows 80%" in tab.set("number_input", "Reliability to show", 80.0).text("markdown")


@pytest.mark.parametrize(
    ("share", "down", "said"),
    [
        (0.50992, True, "50.9%"),
        (0.9, True, "90%"),
        (0.999987, False, "99.9987%"),
        (1.96e-5, False, "0.002%"),
        (1, True, "100%"),
    ],
)
def test_a_chance_is_never_rounded_to_a_certainty(share, down, said):
    assert fine_percent(share, down) == said
