//! The text never shows another number than the JSON.

mod rounding;

use crate::support::{Project, number, standard_normals, warning_codes};

/// The cells of a line, which two spaces or more set apart.
fn cells(line: &str) -> Vec<&str> {
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

/// The cells that follow `label` on its line.
#[track_caller]
fn beside<'a>(text: &'a str, label: &str) -> Vec<&'a str> {
    let line = text.lines().map(cells).find(|cells| cells.first() == Some(&label));
    line.unwrap_or_else(|| panic!("no line starts with {label}:\n{text}")).split_off(1)
}

/// The cell below `header`, in a table without empty cells.
#[track_caller]
fn below<'a>(text: &'a str, header: &str) -> &'a str {
    let lines: Vec<_> = text.lines().map(cells).collect();
    let found = lines.windows(2).find_map(|pair| Some(pair[1][pair[0].iter().position(|cell| *cell == header)?]));
    found.unwrap_or_else(|| panic!("no column is {header}:\n{text}"))
}

fn text_of(project: &Project) -> String {
    project.formica("run model.rel").stdout
}

/// An analysis by FORM that finds this beta.
fn with_beta(beta: f64, keys: &str) -> Project {
    standard_normals("b - x", &format!("parameters.b = {beta:?}"), &format!("method = 'form'\n{keys}"))
}

fn event_with(probability: f64, keys: &str) -> Project {
    Project::of(format!("variables.a = 'event({probability})'\n[analysis.main]\nfailure = 'a'\n{keys}"))
}

#[test]
fn a_quantile_beside_infinite_samples_keeps_its_value() {
    // pf is the share of finite samples, so the quantile at that level is the last of them.
    let project = |level: f64| {
        standard_normals(
            "if(x < 1, 95, inf)",
            "",
            &format!("samples = 100\noutputs = ['FS']\nquantiles = [{level}]\nmethod = 'mc'\nfailure = 'x < 1'"),
        )
    };
    let level = number(&project(0.5).run("").main()["pf"]);
    let text = text_of(&project(level));
    assert_eq!(below(&text, &format!("{:.0} %", 100.0 * level)), "95");
}

#[test]
fn an_uncertain_kurtosis_keeps_its_size() {
    let project = standard_normals("exp(1.6*x)", "", "method = 'mc'\nsamples = 2000\noutputs = ['FS']");
    let kurtosis = number(&project.run("").main()["outputs"]["FS"]["excess_kurtosis"]);
    let shown: f64 = below(&text_of(&project), "excess kurtosis").parse().unwrap();
    assert!(kurtosis > 60.0 && (shown / kurtosis - 1.0).abs() < 0.05, "{shown} is not {kurtosis}");
}

#[test]
fn a_solution_stays_on_its_side_of_a_jump() {
    for margin in ["ceil(d) - x", "5 - floor(d) - x", "ceil(3*d) - x", "if(d < 1.00004, 3, 2) - x"] {
        let solve = "solve = { for = 'd', within = [0.1, 4.3] }";
        let [solved, checked] = [solve, ""].map(|solve| {
            standard_normals(margin, "parameters.d = 1", &format!("method = 'form'\ntarget.beta = 2.5\n{solve}"))
        });
        assert!(warning_codes(&solved.run("").main()).contains(&"solution_on_jump"), "{margin}");
        let setting = beside(&text_of(&solved), "solution")[0].replace(' ', "");
        assert_eq!(checked.run(&format!("--set {setting}")).main()["verdict"], "met", "{margin} at {setting}");
    }
}

#[test]
fn a_jump_counts_without_its_warning() {
    let solve = "target.beta = 2.995\nsolve = { for = 'd', within = [0.1, 4.3] }";
    let minimise = "[analysis.least.minimise]\ncost = 'd'\nover.d = [0.1, 4.3]\nsubject_to = 'main.beta >= 2.5'";
    for search in [solve, minimise] {
        let text = text_of(&standard_normals("ceil(d) - x", "parameters.d = 1", &format!("method = 'form'\n{search}")));
        let shown: f64 = beside(&text, "solution")[0].trim_start_matches("d = ").parse().unwrap();
        assert!(2.0 < shown && shown < 2.01, "{text}");
    }
}

#[test]
fn a_smooth_solution_is_rounded() {
    let project = with_beta(1.0, "target.beta = 2.345678\nsolve = { for = 'b', within = [0, 5] }");
    assert_eq!(beside(&text_of(&project), "solution"), ["b = 2.3457"]);
}

#[test]
fn likely_is_not_shown_as_certain() {
    // Φ(3.35) is 0.999596.
    assert_eq!(beside(&text_of(&with_beta(-3.35, "")), "pf"), ["0.9996"]);
    let text = text_of(&event_with(0.9999999, ""));
    assert_eq!(beside(&text, "pf"), ["0.9999999"]);
    assert_eq!(beside(&text, "a")[0], "0.9999999");
}

#[test]
fn a_figure_that_misses_its_target_is_not_rounded_onto_it() {
    let project = with_beta(3.7999, "target.beta = 3.8");
    let answer = project.formica("run model.rel --report page.html").exits(1).prints("Design point, at beta 3.7999\n");
    assert_eq!(beside(&answer.stdout, "beta"), ["3.7999"]);
    assert!(project.read("page.html").contains("<td>3.7999</td>"));
    assert_eq!(below(&text_of(&with_beta(0.0, "target.beta = 3.8\nsweep.b = [3.7999]")), "beta"), "3.7999");
    assert_eq!(beside(&text_of(&event_with(0.010000001, "target.pf = 0.01")), "pf"), ["0.010000001"]);

    let project = project.with("old.rel", with_beta(3.9, "target.beta = 3.8").read("model.rel"));
    assert_eq!(beside(&project.formica("diff old.rel model.rel").stdout, "beta")[..3], ["3.900", "→", "3.7999"]);
}

#[test]
fn a_figure_that_meets_its_target_is_not_rounded_past_it() {
    assert_eq!(beside(&text_of(&with_beta(3.8004, "target.beta = 3.8003")), "beta"), ["3.8004"]);
    assert_eq!(beside(&text_of(&with_beta(3.8 - 1e-10, "target.beta = 3.8")), "beta"), ["3.800"]);
}

#[test]
fn a_part_is_neither_nothing_nor_the_whole() {
    // The shares are 1 to 1e-4.
    let text = text_of(&standard_normals("3 - x - y/100", "", "method = 'form'"));
    assert_eq!([beside(&text, "x")[2], beside(&text, "y")[2]], ["> 99.9 %", "< 0.1 %"]);
    assert_eq!(beside(&text_of(&with_beta(3.0, "")), "x")[2], "100.0 %");
}

#[test]
fn inspections_by_the_calendar_are_told_apart_and_never_late() {
    let keys = "method = 'form'\ntarget.beta = 2\n\
        inspect = { time = 't', within = [2030, 2032], detection = 'FS + y/5 < 0.3' }";
    let project = standard_normals("2.7 - (t - 2030) - x", "parameters.t = 2030", keys);
    let (result, text) = (project.run("").main(), text_of(&project));
    let times: Vec<_> =
        result["schedule"]["inspections"].as_array().unwrap().iter().map(|at| number(&at["at"])).collect();
    let shown = beside(&text, "inspections")[0].split_once(" = ").unwrap().1.split(", ");
    let shown: Vec<f64> = shown.map(|time| time.parse().unwrap()).collect();
    assert!(times.len() > 1 && shown.len() == times.len() && shown.is_sorted_by(|a, b| a < b), "{text}");
    assert!(times.iter().zip(&shown).all(|(time, shown)| (0.0..0.1).contains(&(time - shown))), "{times:?}\n{text}");
}
