import gzip

import pytest

import spanwise
from spanwise.tables import read_table, write_table

CLEAN = "source,target,weight\nZürich,007,1.5\n007,Genève,1200.25\n"


def edges_of(path):
    network = spanwise.read(path).network
    edges = network.edges()
    return list(zip(*map(network.vertex_names, network.ends(edges)), network.weights(edges), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(CLEAN.encode(), mtime=0),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n,,,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", " ", " , ")),
        CLEAN.replace(",", ";").replace(".", ","),
        "From;To;Cost (EUR)\nZürich;007;1,5\n007;Genève;1.200,25",
        'source,target,weight\nZürich,"007",1.5\n007,Genève,"1,200.25"',
        "Roads of 2020, draft\n\n" + CLEAN.replace("source,target,weight", " SOURCE,Target ,Length"),
    ],
    ids=lambda content: repr(content[:24]),
)
def test_a_table_reads_the_same_however_it_was_saved(write, content):
    assert edges_of(write("edges.csv", content)) == [("Zürich", "007", 1.5), ("007", "Genève", 1200.25)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b,c\n1,2,3", "expected a header with the columns source and target"),
        ("source,target,weight\n", "no edges"),
        ("source,target,toll\n1,2,3", "no column 'weight' among source, target, toll.*weight="),
        ("source,target,weight\n1,2,3\n\n2,3,nan", "line 4, column 'weight' .the edge from 2 to 3.: 'nan'"),
        ("source,target,weight\n1,2,-3", "line 2: the edge from 1 to 2 has weight -3"),
        ("source,target,weight\n1,2", "line 2: the column 'weight' is empty"),
        ("source,target,weight\n1,2,3,5", "line 2: 4 values under 3 headings"),
        ("source\ttarget\tweight\n1\t2\t1,234", "could be 1234 or 1.234"),
        ("source;target;weight\n1;2;1,5\n2;3;2.5", "line 3.*another decimal mark"),
        ('source,target,weight\n1,"2,3\n4,5,6', "quotation marks"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_with_its_place(write, content, message):
    with pytest.raises(spanwise.InputError, match=f"edges.csv.*{message}"):
        spanwise.read(write("edges.csv", content))


def test_site_tables_match_names_as_text_or_number(write):
    numbered, named = write("a.csv", "source,target\n7,8\n8,9"), write("b.csv", "source,target\n7,007\n007,9")
    sites = write("sites.csv", "Node,Name,Level\n007,Bond,2\n9,,\n")
    assert spanwise.sparsify(numbered, "gss", sites).weight == 2
    result = spanwise.sparsify(named, "gss", sites)
    assert result.weight == 1 and [site[1:3] for site in result.problem.sites] == [("Bond", 2), ("9", 1)]


def test_pairs_may_use_the_names_of_sites(write):
    edges, sites = (
        write("e.csv", "source,target\n1,2\n2,3\n3,4"),
        write("s.csv", "vertex,name\n1,Mill\n4,Port"),
    )
    assert spanwise.sparsify(edges, "gss", sites, pairs=write("p.csv", "origin,destination\nMill,3")).weight == 2


def test_formulas_stay_text_and_come_back_unchanged(tmp_path):
    names = ["=1+1", "-5", "@x", "'=a", "+cmd", "it's"]
    write_table(tmp_path / "t.csv", {"name": names})
    assert (tmp_path / "t.csv").read_text().split() == ["name", "'=1+1", "-5", "'@x", "''=a", "'+cmd", "it's"]
    assert read_table(tmp_path / "t.csv", {"name": ["name"]}, [["name"]]).texts("name") == names


def test_whole_numbers_that_a_data_frame_wrote_with_a_point_are_the_same_vertices(write):
    edges = write("e.csv", "source,target\n1,2.0\n2,3.0")
    places = write("p.csv", "id,x,y\n1.0,0,0\n2.0,1,0\n3.0,2,0")
    assert spanwise.sparsify(spanwise.read(edges, coordinates=places), "gss", [1, 3]).weight == 2


@pytest.mark.parametrize("name, encoding", [("Москва", "cp1251"), ("北京站", "gbk"), ("トウキョウ", "cp932")])
def test_a_code_page_of_another_script_is_refused(write, name, encoding):
    with pytest.raises(spanwise.InputError, match="line 2: the encoding"):
        spanwise.read(write("e.csv", f"source,target\n{name},b".encode(encoding)))


def test_one_stray_byte_leaves_the_other_names_whole(write, caplog):
    path = write("t.csv", "name\nZürich\nKraków\n".encode() + "Orléans".encode("cp1252"))
    assert read_table(path, {"name": ["name"]}, [["name"]]).texts("name") == ["Zürich", "Kraków", "Orléans"]
    assert "line 4" in caplog.text
