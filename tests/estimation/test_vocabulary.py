import pytest

from estimation import vocabulary
from estimation.states import CHARGED_OFF, OTHER_EXIT, REPAID, REPURCHASED, SOLD

# Each scale best first, with a bar where noncurrent begins.
SCALES = [
    "Pass, OAEM | Substandard, Doubtful, Loss",
    "Current, 30-59 days, 60-89 days | Seriously delinquent, REO",
    "Current, PastDue30 | PastDue90, NonAccrual",
    "12-month ECL, Lifetime ECL not credit-impaired | Lifetime ECL credit-impaired, POCI",
    "Neither past due nor impaired, Past due but not impaired | Impaired",
    "Performing, Past due | Unlikely to pay, Bad loans",
    "In bonis | Scadute deteriorate, Inadempienze probabili, Sofferenze",
    "Standard, SMA-0, SMA-1 (31-60 days), SMA-2 | Sub-standard, Doubtful, Loss",
    "正常类贷款, 关注类贷款 | 次级类贷款, 可疑类贷款, 损失类贷款",
    "正常先, 要注意先 | 要管理先, 破綻懸念先, 実質破綻先, 破綻先",
    "정상, 요주의 | 고정, 회수의문, 추정손실",
    "Lancar, Dalam perhatian khusus | Kurang lancar, Diragukan, Macet",
    "Nợ đủ tiêu chuẩn, Nợ cần chú ý | Nợ dưới tiêu chuẩn, Nợ nghi ngờ, Nợ có khả năng mất vốn",
    "Normal, Con problemas potenciales | Deficiente, Dudoso, Pérdida",
    "Créances saines, Sensibles | Pré-douteuses, Douteuses, Compromises",
    "Normalne, Pod obserwacją | Poniżej standardu, Wątpliwe, Stracone",
    "Стандартные, Нестандартные | Сомнительные, Проблемные, Безнадёжные",
    "Stufe 1, Stufe 2 | Stufe 3",
]


@pytest.mark.parametrize("scale", SCALES)
def test_a_classification_has_its_order_and_its_start_of_noncurrent(scale):
    performing, noncurrent = (part.split(", ") for part in scale.split(" | "))
    states = performing + noncurrent
    assert sorted(set(states), key=vocabulary.grade_key) == states
    assert vocabulary.first_noncurrent(states) == noncurrent[0]
    assert [vocabulary.is_sound(state) for state in states] == [True] + [False] * len(states[1:])


@pytest.mark.parametrize("name", ["Grade 3", "C", "x", "Forborne", "Not impaired", "No default"])
def test_a_name_that_does_not_say_so_is_not_noncurrent(name):
    assert vocabulary.first_noncurrent(["first", name]) is None


@pytest.mark.parametrize(
    ("names", "state"),
    [
        ("Completed, Matured, Fully Paid, PaidOff, Prepayment, PIF", REPAID),
        ("Charged Off, charge_off_flag, WriteOff, C/O, Castigado", CHARGED_OFF),
        ("Closed, NR, WR, Withdrawn", OTHER_EXIT),
        ("Sold", SOLD),
        ("Repurchased", REPURCHASED),
        ("Active, Not prepaid, Partially repaid, C, Incomplete", None),
    ],
)
def test_exits(names, state):
    assert {vocabulary.exit_named(name) for name in names.split(", ")} == {state}


def test_ratings_sort_with_their_notches():
    for scale in ("AAA AA+ AA AA- BBB+ BBB- B CCC/C D", "Aaa Aa1 Aa3 A2 Baa1 Ba3 Caa Ca C"):
        assert sorted(set(scale.split()), key=vocabulary.grade_key) == scale.split()


def test_d_is_default_only_among_agency_grades():
    assert vocabulary.default_grades(["A", "B", "SD", "D", "NR"]) == {"D", "SD"}
    assert vocabulary.default_grades("ABCDE") == set()


def test_a_letter_is_a_code_in_a_cell_and_nothing_in_a_heading():
    assert (vocabulary.label_rank("C").severity, vocabulary.rank("C")) == (0, None)
    assert [vocabulary.is_code(label) for label in ("C", "CO", "Current")] == [True, True, False]


@pytest.mark.parametrize(
    ("label", "span"),
    [("30-59 DPD", (30, 59)), ("2 months", (60, 60)), ("<30", (0, 30)), ("Grade 2", None)],
)
def test_a_span_of_arrears(label, span):
    assert vocabulary.arrears_span(label) == span
