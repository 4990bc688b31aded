"""From a finding to the study with the model that allows for it."""

from engine.core.display.finding import Finding
from engine.core.study.study import Part, Study
from engine.workflow.choice import with_model
from engine.workflow.fitted_part import FittedPart
from engine.workflow.parts.members import Member


def remedied(study: Study, fitted: FittedPart, finding: Finding) -> Study:
    """A study of one part. After a comparison, the new model joins the candidates and plans."""
    study = _with_tables(study, finding)
    return with_model(study, fitted.choice.settings.changed(**finding.model)) if finding.model else study


def can_remedy(plant: Study, member: Member, finding: Finding) -> bool:
    """Whether a plant can make the change. How an included study's files are read is for that study to say."""
    return bool(finding.remedy) and (not finding.tables or member.source.folder == plant.folder)


def remedied_part(plant: Study, member: Member, finding: Finding) -> Study:
    """A plant with another model for one part. A table is read alike for all the parts that it holds."""
    plant, known = _with_tables(plant, finding), plant.parts.get(member.name, Part()).model
    return plant.with_part(member.name, model={**known, **finding.model}) if finding.model else plant


def _with_tables(study: Study, finding: Finding) -> Study:
    for name, keys in finding.tables.items():
        study = study.with_table(name, **keys)
    return study
