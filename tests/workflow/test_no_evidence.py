"""No plan from a guess: the default prior alone orders no job, and a cell that says "NA" names no part."""

import engine

HEAD = 'method = "life"\n{}\n[tables.lives]\nfile = "lives.csv"\n[plan]\nhorizon_days = 3000\n'


def run(folder, lives, top="", more=""):
    (folder / "lives.csv").write_text(lives)
    (folder / "study.toml").write_text(HEAD.format(top) + more + "[backtest]\nenabled = false\n")
    return engine.run(engine.load(folder))


def test_with_no_failure_only_the_users_own_knowledge_orders_jobs(tmp_path):
    lives = "age,status\n" + "".join(f"{1000 + 100 * n},running\n" for n in range(12))
    tables = run(tmp_path, lives)
    assert tables["schedule"].empty and "no_evidence" in set(tables["notes"]["code"])
    assert len(run(tmp_path, lives, more="[model.priors]\nshape = [2, 4]\nb_life = [3000, 6000]\n")["schedule"])


def test_grades_that_are_all_sound_order_no_job(tmp_path):
    (tmp_path / "grades.csv").write_text(
        "asset,age,state\n" + "".join(f"P{n},{900 + 90 * n},sound\n" for n in range(20))
    )
    study = 'method = "three_state"\n[tables.inspections]\nfile = "grades.csv"\n[plan]\nhorizon_days = 3000\n'
    (tmp_path / "study.toml").write_text(study + "[backtest]\nenabled = false\n")
    tables = engine.run(engine.load(tmp_path))
    assert len(tables["assets"]) == 20 and tables["schedule"].empty


def test_na_and_its_like_are_no_part(tmp_path):
    kinds = ["seal"] * 8 + ["NA", "n/a", "#N/A", "-", "Unknown", "none"]
    rows = "".join(f"{500 + 70 * n},{'running' if n % 4 == 0 else 'failed'},{kind}\n" for n, kind in enumerate(kinds))
    assert list(run(tmp_path, f"age,status,kind\n{rows}", 'by = "kind"')["parts"]["part"]) == ["seal"]
