"""Synthetic price lists, quotations and inventories of poles, laid out as sellers and utilities do."""

import io

import pandas
import pytest

import perimeter_gis as pg
from perimeter_gis.model.options import checked_options
from perimeter_gis.read.design.catalogue import read_catalogue
from tests.read.helpers import refusal, written
from tests.sites import fence
from tests.siting.helpers import catalogue, posts


@pytest.fixture(params=["file", "frame"])
def prices(request, tmp_path):
    """Reads a text with semicolons as each model's price, and the warnings as one text."""

    def read(text, **options):
        source = written(tmp_path / "c.csv", text)
        if request.param == "frame":
            source = pandas.read_csv(io.StringIO(text), sep=";")
        said = []
        models, _, _ = read_catalogue(checked_options({"catalogue": source, **options}), False, said)
        return dict(zip(models.names, models.values["cost"], strict=True)), "\n".join(said)

    return read


def two_models(header, first, second):
    return f"Model;Range;FOV;{header}\na;80;60;{first}\nb;90;60;{second}\n"


@pytest.mark.parametrize(
    ("header", "first", "second", "words"),
    [
        ("MSRP;Install cost", "100;40", "150;30", "'Install cost' was not added"),
        ("Labour cost;RRP (GBP)", "40;100", "30;150", "'Labour cost' was not added"),
        ("Cost (installation);Price", "40;100", "30;150", "was not added"),
        ("Montagekosten;Listenpreis", "40;100", "30;150", "was not added"),
        ("Setup fee;RRP", "40;100", "30;150", "'Setup fee' was not added"),
        ("Power cost;RRP", "4;100", "3;150", "'RRP' was taken"),
        ("Price incl. installation", "100", "150", ""),
        ("Installed cost", "100", "150", ""),
        ("Total cost", "100", "150", ""),
        ("Qty;Rate;Total cost", "6;100;600", "2;150;300", ""),
        ("Qty;Each;Cost", "6;100;600", "1;150;150", ""),
        ("Menge;Einzelpreis;Gesamtpreis", "6;100;600", "2;150;300", ""),
        ("Qté;PU HT;Montant HT", "6;100;600", "2;150;300", ""),
        ("Frame rate;Cost centre;Price", "25;4711;100", "30;4711;150", ""),
        ("Price inc VAT;Price ex VAT", "120;100", "180;150", "'Price ex VAT' was taken"),
        ("Prix TTC;Prix HT", "120;100", "180;150", "'Prix HT' was taken"),
        ("List price;Discount;Dealer price", "200;50%;100", "300;50%;150", "'Dealer price' was taken"),
        ("Price;cost", "130;100", "190;150", "'cost' was taken"),
        ("Price;MSRP", "100;100", "150;150", ""),
    ],
)
def test_the_price_is_that_of_one_sensor(prices, header, first, second, words):
    read, said = prices(two_models(header, first, second))
    assert read == {"a": 100, "b": 150}
    assert words in said if words else said == ""


@pytest.mark.parametrize(
    ("header", "first", "second", "words"),
    [
        ("Install cost", "40", "30", "'Install cost' is an extra"),
        ("Qty;Total cost", "6;600", "2;300", "'Total cost' is for the whole quantity"),
        ("Price 2025;Price 2026", "90;100", "140;150", "could each be the cost"),
        ("Price", "£100 ex VAT", "£180 inc VAT", "is with tax"),
        ("Price", "£100", "£15 per month", "not in its column's unit"),
        ("Price", "£100", "from £150", "is not a number"),
    ],
)
def test_a_price_in_doubt_is_refused(prices, header, first, second, words):
    assert words in refusal(prices, two_models(header, first, second))


def test_a_named_column_is_the_price_whatever_its_name(prices):
    text = two_models("MSRP;Install cost", "100;40", "150;30")
    assert prices(text, cost="Install cost") == ({"a": 40, "b": 30}, "")


@pytest.mark.parametrize(
    "form",
    [
        "£{}.00 + VAT",
        "£{}+VAT",
        "£{} plus 20% VAT",
        "{} (ex. VAT)",
        "£{} (£999.00 inc VAT)",
        "A${} incl. GST",
        "${} each",
        "${}/ea",
        "${}*",
        "{},00 € zzgl. 19 % MwSt.",
        "{},- € netto",
        "{} € HT",
        "{} €/Stk.",
    ],
)
def test_notes_beside_a_price(prices, form):
    assert prices(two_models("Price", form.format(100), form.format(150)))[0] == {"a": 100, "b": 150}


def test_only_the_rows_of_models_on_sale_are_read(prices):
    read, said = prices(
        "Part Number;Type;Range (m);FOV;Price;Notes\n"
        "BULLETS;;;;;\n"
        "B-1;bullet;80;60;100;replacement for discontinued B-0\n"
        "B-2;bullet;90;60;POA;\n"
        "B-3;bullet;90;60;Discontinued;\n"
        "Part Number;Type;Range (m);FOV;Price;Notes\n"
        "D-1;dome;40;90;150;\n"
        "W-1;bracket;n/a;-;20;\n"
        ";Subtotal;;;270;\n"
        "Prices hold for 30 days;;;;;\n"
    )
    assert read == {"B-1": 100, "D-1": 150}
    assert said.splitlines()[0].endswith("'BULLETS', 'Part Number', 'W-1', 'Subtotal', 'Prices hold for 30 days'.")
    assert said.splitlines()[1].endswith("no price were left out: 'B-2', 'B-3'.")
    assert len(said.splitlines()) == 2


@pytest.mark.parametrize("header", ["Model No.", "Part #", "P/N", "SKU", "Art.-Nr.", "Référence"])
def test_a_number_names_the_model_before_its_type(prices, header):
    assert prices(f"Type;{header};Range;Price\nradar;B1;80;1\nlidar;D1;90;2\n") == ({"B1": 1, "D1": 2}, "")


def test_variants_of_one_model_go_by_their_part_numbers(prices):
    read, said = prices("Model;SKU;Range;Price\nB;B-28;30;1\nB;B-60;90;2\n")
    assert read == {"B-28": 1, "B-60": 2}
    assert "'SKU' names the models" in said


@pytest.mark.parametrize(
    "text",
    [
        "Modell;Reichweite;Öffnungswinkel;Preis (€)\na;bis zu 80 m;60°;1.200,00\n",
        "Modèle;Portée (m);Angle de vue;Prix HT\na;jusqu'à 80;60;1 200,00\n",
    ],
)
def test_lists_in_german_and_french(prices, text):
    assert prices(text) == ({"a": 1200}, "")


@pytest.mark.parametrize(
    ("header", "gone", "there"),
    [
        ("Status", "Discontinued", "Current"),
        ("Lifecycle", "EOL 2024", "Active"),
        ("Product status", "End of Life (use b)", "New"),
        ("Availability", "No longer available", "In stock"),
        ("Verfügbarkeit", "abgekündigt", "lieferbar"),
        ("Discontinued", "x", ""),
        ("EOL", "TRUE", "FALSE"),
        ("Available", "0", "1"),
    ],
)
def test_a_discontinued_model_is_left_out(prices, header, gone, there):
    read, said = prices(two_models(f"Price;{header}", f"100;{gone}", f"150;{there}"))
    assert read == {"b": 150}
    assert said.endswith("so these models were left out: a.")
    assert "leaves no model" in refusal(prices, two_models(f"Price;{header}", f"100;{gone}", f"150;{gone}"))


@pytest.mark.parametrize(
    ("header", "cell"), [("Status", "Back order"), ("Notes", "discontinued in May"), ("EOL date", "2031-01-01")]
)
def test_a_model_that_may_be_discontinued_gets_a_warning(prices, header, cell):
    read, said = prices(two_models(f"Price;{header}", f"100;{cell}", "150;"))
    assert read == {"a": 100, "b": 150}
    assert f"column {header!r} says {cell!r}" in said


def test_a_lens_is_no_opening(prices):
    read, said = prices("Model;Range;FOV;Lens;Price\na;80;;2.8-12 mm;1\nb;80;60;4 mm;2\nc;20;;1.05 mm;3\n")
    assert read == {"b": 2, "c": 3}
    assert "a lens but no `fov` for a," in said
    assert "no `fov` for c, which was taken to mean all round" in said
    assert "horizontal field of view" in refusal(prices, "Model;Range;Brennweite;Price\na;80;4,6;1\n")


@pytest.mark.parametrize(
    ("header", "first", "second", "words"),
    [
        ("Price", "0", "150", "price of a is 0"),
        ("Price;Discount %", "100;0", "150;40", "taken off no price"),
        ("Price;Stock", "100;0", "150;12", "like the others: a."),
        ("Price;Height (mm)", "100;350", "150;220", "size of a housing"),
        ("Price;Resolution", "100;1080", "150;1080", "a picture's height"),
        ("Price;Pack qty", "100;4", "150;1", "each price is for one sensor"),
        ("Price;Width;Height", "100;70;70", "150;90;90", "size of the housing"),
        ("Price;range_minor", "100;20", "150;20", "no ellipses"),
    ],
)
def test_what_would_make_a_model_win_gets_a_warning(prices, header, first, second, words):
    assert words in prices(two_models(header, first, second))[1]


@pytest.mark.parametrize("text", ["Model;Range;FOV;Price\na;80;n/a;1\n", "Model;Type;Range;Price\na;IP camera;80;1\n"])
def test_a_camera_with_no_opening_does_not_see_all_round_unsaid(prices, text):
    assert "no `fov` for a" in prices(text)[1]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Resolution", 4), ("Pixels", 4_000_000), ("Resolution", "5M"), ("Megapixels", 4), ("Max. resolution", 4)],
)
def test_a_count_of_all_pixels_is_no_width(prices, header, cell):
    try:
        said = prices(two_models(f"Price;{header}", f"1;{cell}", f"2;{cell}"), detail="observe")[1]
    except pg.InputError as error:
        said = str(error)
    assert "width of the picture" in said


def on_poles(**columns):
    """A design for which either of two poles will do. The first is the cheaper."""
    return pg.design(fence(10), catalogue(("radar", 5, 50)), mounts=posts([(5, 9), (6, 9)], cost=[1, 2], **columns))


@pytest.mark.parametrize(
    ("columns", "cost", "words"),
    [
        ({"status": ["Removed", "In service"]}, 7, "left out: P1"),
        ({"LIFECYCLESTATUS": ["Abandoned", None]}, 7, "left out: P1"),
        ({"state": ["demolished", "Ohio"]}, 7, "left out: P1"),
        ({"usable": [False, True]}, 7, "left out: P1"),
        ({"is_active": [False, True]}, 6, "like the others: P1"),
        ({"status": ["Out of service", "OK"]}, 6, "like the others: P1"),
        ({"lamp_status": ["off", "on"]}, 6, "like the others: P1"),
        ({"date_removed": ["2019-05-01", None]}, 6, "like the others: P1"),
        ({"max_cameras": [1, 1]}, 6, "`max_per_mount`"),
        ({"facing": ["N", "S"]}, 6, "may face any way"),
    ],
)
def test_a_pole_that_is_gone_is_not_used(columns, cost, words):
    plan = on_poles(**columns)
    assert plan.cost == cost
    assert words in " ".join(plan.warnings)


@pytest.mark.parametrize(
    ("columns", "metres", "may_be_feet"),
    [
        ({"POLE_HT": [8, 9]}, 8, False),
        ({"Masthöhe": ["7,5", "9"]}, 7.5, False),
        ({"Pole Height (ft)": [30, 35]}, 9.144, False),
        ({"PoleHeight": ["30'", "35'"]}, 9.144, False),
        ({"POLE_HT": [30, 35]}, 30, True),
        ({"height": [30, 35], "pole_no": [1, 2]}, 30, True),
        ({"height": [30, 35]}, 30, False),
        ({"POLE_HT": [8, 9], "mounting_height": [4, 4]}, 4, False),
    ],
)
def test_a_sensor_goes_at_the_top_of_its_pole(columns, metres, may_be_feet):
    plan = on_poles(**columns)
    assert plan.selected["height"].tolist() == pytest.approx([metres])
    assert ("if it is in feet" in " ".join(plan.warnings)) == may_be_feet


def test_bare_heights_of_mounts_beside_models_in_feet():
    models = pandas.DataFrame({"model": ["radar"], "cost": [5], "Range (ft)": [200]})
    assert "height_ft or height_m" in " ".join(
        pg.design(fence(10), models, mounts=posts([(5, 9)], height=[12])).warnings
    )


def test_a_design_from_a_price_list_checks_as_it_was_planned(tmp_path):
    models = written(
        tmp_path / "c.csv",
        "SKU;Range;FOV;MSRP;Install cost;Status;Width (mm);Height (mm)\n"
        "a;80 m (262 ft);90;£1 + VAT;9;EOL;70;70\n"
        "b;80 m (262 ft);90;£5 + VAT;9;Current;70;70\n",
    )
    poles = posts([(5, 9), (6, 9)], cost=[1, 2], status=["Removed", "In service"], POLE_HT=["20'", "16'8\""])
    pg.design(fence(10), models, mounts=poles).to_file(tmp_path / "plan.gpkg")
    checked = pg.check(tmp_path / "plan.gpkg")
    assert (checked.status, checked.cost, list(checked.warnings)) == ("covered", 7, [])
    assert checked.selected["height"].tolist() == pytest.approx([200 * 0.0254])
