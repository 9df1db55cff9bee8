//! Files as editors and spreadsheets save them give the result of clean ones.

use crate::support::Project;

const CLEAN: &str = "[model]
title = 'Träger über der Straße, Größe geprüft'
equations = '''
FS = 2*R - 3*S
'''
[variables]
R = { dist = 'normal(3, 1)', unit = 'N/mm²' }
S = 'normal(1, 0.5)'
";
const SAMPLED: &str = "--method mc --samples 1000";

#[test]
fn encodings_and_line_ends_change_no_byte_of_the_result() {
    let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let forms: [(_, Vec<u8>); 6] = [
        ("UTF-8 with a mark and CRLF", marked.clone().into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("UTF-16 LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16 BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 without a mark", CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("Windows-1252", CLEAN.chars().map(|letter| u8::try_from(letter).unwrap()).collect()),
    ];
    let clean = Project::of(CLEAN).run(SAMPLED).exits(0).stdout;
    for (form, bytes) in forms {
        assert_eq!(Project::of(bytes).run(SAMPLED).exits(0).stdout, clean, "{form}");
    }
}

#[test]
fn a_formula_may_be_pasted_from_a_paper() {
    let result = |text: &str| Project::of(text).run(SAMPLED).exits(0).main();
    assert_eq!(result(&CLEAN.replace("2*R - 3*S", "2×R\u{a0}−\u{a0}3·S")), result(CLEAN));
}

fn reading(table: &str) -> Project {
    Project::of(r#"model.equations = 'stress = column("tests.csv", "stress")'"#).with("tests.csv", table)
}

#[test]
fn tables_may_come_from_any_spreadsheet() {
    for table in [
        "id,stress\nA,312.5\nB,1280\n",
        "\u{feff}id\tstress\r\nA\t312.5\r\nB\t1280",
        "Series 2\n\nId; STRESS \n;MPa\nA;312,5\n;\nB;1.280\n\n",
        "id,stress\nA,\"312.5\"\nB,\"1,280\"\n",
    ] {
        assert_eq!(reading(table).eval("stress"), "[312.5, 1280]", "{table:?}");
    }
}

#[test]
fn a_cell_that_is_no_number_is_named() {
    reading("id,stress\nA,312.5\nB,n/a\n").formica("check model.rel").refuses("n/a");
}
