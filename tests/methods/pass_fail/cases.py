from tests.helpers import SAMPLES

EXPERTS = (SAMPLES / "huang_module" / "experts.csv").read_text()
TABLE_7 = (SAMPLES / "huang_module" / "states.csv").read_text()


def counts(successes, trials, past=None):
    history = f"m,history,{past[1]},{past[0]}\n" if past else ""
    return f"component,source,trials,successes\nm,field,{trials},{successes}\n{history}"
