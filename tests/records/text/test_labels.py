"""What the reader makes of single texts. The texts were written for these tests, and are model-labelled."""

import pytest

from engine.records.text import read_texts


def label(text):
    return read_texts([text])[0]


ENGLISH = [
    ("Replaced pressure gauge", "pressure gauge", "replace", False),
    ("Seal failed, replaced and aligned", "seal", "replace", True),
    ("Check valve failed", "check valve", "none", True),
    ("Check valve - no fault found", "valve", "inspect", False),
    ("Seal leak at Plant 2", "seal", "none", True),
    ("Planetary gear broke", "planetary gear", "none", True),
    ("No leak found", "", "none", False),
    ("Return spare to store", "", "other", False),
    ("R/H BUCKET CYL WEEPING", "bucket cylinder", "none", True),
    ("c/o brg", "bearing", "replace", False),
    ("cplg u/s", "coupling", "none", True),
    ("oil leak on LH slew motor", "slew motor", "none", True),
    ("bearing on a/c compressor u/s", "compressor bearing", "none", True),
    ("pump tripped, NDE bearing destroyed, renewed", "bearing", "replace", True),
    ("fan tripped mech. seal burnt renewed", "mechanical seal", "replace", True),
    ("ORDER SPARE IMPELLOR FOR STORES", "impeller", "other", False),
    ("order replacement diaphragm", "diaphragm", "other", False),
    ("BEARRING CHECKED OK, NO DAMAGE", "bearing", "inspect", False),
    ("liner inspected, no wear", "liner", "inspect", False),
    ("liner replaced due to wear", "liner", "replace", True),
    ("check hoses for leaks and cracks", "hose", "inspect", False),
    ("sprocket worn out, new one fitted", "sprocket", "replace", True),
    ("seal leaking, not replaced", "seal", "none", True),
    ("seal leaking, replaced overnight", "seal", "replace", True),
    ("agitator won't start", "agitator", "none", True),
    ("no power to winch", "winch", "none", True),
    ("replace low level switch", "level switch", "replace", False),
    ("grease bearings", "bearing", "service", False),
    ("grease hose burst", "grease hose", "none", True),
    ("Change oil in gearbox", "oil", "replace", False),
    ("replace boom and stick hoses", "stick hose", "replace", False),
    ("overhaul Sulzer dosing pump", "dosing pump", "repair", False),
    ("replace seal on pump P-101", "seal", "replace", False),
    ("install camera", "camera", "other", False),
    ("replace engine shutdown timer", "engine timer", "replace", False),
    ("gearbox oil leak", "gearbox", "none", True),
    ("re-seal tilt cylinder", "tilt cylinder", "repair", False),
]

GERMAN = [
    ("Pumpenlager defekt, getauscht", "pump bearing", "replace", True),
    ("Gleitringdichtung undicht", "mechanical seal", "none", True),
    ("GLRD geprüft i.O.", "mechanical seal", "inspect", False),
    ("Lager geprueft, kein Befund", "bearing", "inspect", False),
    ("Keilriemen gerissen, erneuert", "belt", "replace", True),
    ("Lagerschaden Motor", "motor bearing", "none", True),
    ("Ölfilter gewechselt", "oil filter", "replace", False),
    ("Oelwechsel Getriebe", "oil", "replace", False),
    ("Ersatzlager bestellt", "bearing", "other", False),
    ("Schwimmerventil klemmt", "valve", "none", True),
    ("keine Leckage festgestellt", "", "none", False),
    ("Dichtung nicht i.O.", "seal", "none", True),
    ("Lager getauscht Dichtung geprüft", "bearing", "replace", False),
    ("neue Kupplung eingebaut", "coupling", "replace", False),
]


@pytest.mark.parametrize(("text", "part", "work", "fault"), ENGLISH + GERMAN)
def test_part_work_and_fault(text, part, work, fault):
    read = label(text)
    assert (read.part, read.work, read.fault) == (part, work, fault)


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("L/H idler seized", "left"),
        ("front left hand tyre flat", "left front"),
        ("LHF tyre flat", "left front"),
        ("repl DE brg", "drive end"),
        ("non-drive end bearing noisy", "non-drive end"),
        ("No.2 injector blocked", "2"),
        ("replace #4 injector", "4"),
        ("bearing 2 noisy", "2"),
        ("Lager links defekt", "left"),
        ("Lager AS getauscht", "drive end"),
        ("replace chain links", ""),
        ("replace 2 belts", ""),
        ("Seal leak at Plant 2", ""),
        ("Seal leak at plant no 2", ""),
        ("crack in top of tank", ""),
        ("replace LH & RH idlers", "left and right"),
        ("DE bearing ok, NDE bearing replaced", "non-drive end"),
        ("replace coupling, check DE bearing", ""),
    ],
)
def test_position(text, position):
    assert label(text).position == position


@pytest.mark.parametrize("text", ["NA", "n/a", "N.A.", "-", "none", "", "  ", "???", "12345"])
def test_a_blank_names_no_part(text):
    read = label(text)
    assert (read.part, read.work, read.fault) == ("", "none", False)


@pytest.mark.parametrize(
    "texts",
    [
        ["replace teeth", "bucket tooth missing", "Zahn fehlt"],
        ["swing motor leaking", "c/o slew mtr", "Schwenkmotor defekt"],
        ["hose on boom burst", "replace boom hoses", "hose LH boom"],
        ["A/C not cold", "aircon u/s", "repair air conditioning system"],
    ],
)
def test_one_thing_has_one_name(texts):
    assert len({read.part for read in read_texts(texts)}) == 1


def test_like_orders_share_a_wording():
    texts = ["C/O L/H BRG - EX24", "change out the right hand bearings.", "Replaced no 2 bearring SHD 24 see text"]
    assert {read.wording for read in read_texts(texts)} == {"replace bearing"}
    assert label("no leak").wording != label("leak").wording


def test_a_real_word_is_not_corrected_into_another():
    assert label("replace hearing").part == ""
    assert label("replace horse").part == "horse"


def test_an_unknown_noun_is_found_by_its_place():
    read = label("pump tripped, widgets destroyed, renewed")
    assert (read.part, read.known) == ("widget", False)


@pytest.mark.parametrize(
    "text", ["replace widget", "replace impeler", "replace seal and shaft", "replace seal if needed"]
)
def test_doubt_lowers_sure(text):
    assert label(text).sure < 0.8 < label("replace impeller").sure


@pytest.mark.parametrize(
    ("text", "whole"),
    [("clean pump house", True), ("top up coolant", True), ("wash machine", True), ("replace oil pump", False)],
)
def test_machines_places_and_fluids_are_whole(text, whole):
    assert label(text).whole is whole
