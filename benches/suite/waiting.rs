//! Large jobs, beside the command that `EARLIER` names, and beside the same job at a tenth of its size.

use std::path::Path;
use std::process::Command;

use crate::memory::{self, peak_of_child};
use crate::support::{best_of, in_project};

pub fn run() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |text: String| {
        let path = folder.path().join("job.rel");
        std::fs::write(&path, text).map(|()| path).unwrap()
    };
    let (own, earlier) = (env!("CARGO_BIN_EXE_formica"), std::env::var("EARLIER").ok());
    let report = |name: &str, path: &Path| {
        let (now, then) = (seconds(own, path), earlier.as_ref().map_or(f64::NAN, |program| seconds(program, path)));
        println!("{name:28}{now:<8.1}{:.1}", then / now);
        now
    };
    println!("job                         s       times as fast as the earlier command");
    let of_rows = report("500 rows under auto", &saved(rows(500)));
    let of_variables = report("10,000 variables under auto", &saved(variables(10_000)));
    let of_members = report("399 members under FORM", &saved(frame(10, 19)));
    // The earlier command cannot read the units in these two.
    println!("{:28}{:.1}", "the panel's two plans", seconds(own, &in_project("models/inspection/panel-plan.rel")));
    let hatch_corner = in_project("models/ships/hatch-corner-plan.rel");
    println!("{:28}{:.1}", "the hatch corner's plan", seconds_with(own, &hatch_corner, &["--analysis", "plan"]));

    println!("\nten times the  times the time");
    println!("rows           {:.1}", seconds(own, &saved(rows(5_000))) / of_rows);
    println!("variables      {:.1}", of_variables / seconds(own, &saved(variables(1_000))));
    println!("members        {:.1}", of_members / seconds(own, &saved(frame(3, 6))));
    let mut child = Command::new(std::env::current_exe().unwrap());
    let peak = peak_of_child(child.env(memory::MODEL, saved(variables(10_000))).env(memory::ANALYSIS, "main"));
    println!("\n10,000 variables peak at {peak:.0} MB");
}

fn seconds(program: &str, model: &Path) -> f64 {
    seconds_with(program, model, &[])
}

fn seconds_with(program: &str, model: &Path, flags: &[&str]) -> f64 {
    let (seconds, output) = best_of(1, || Command::new(program).arg("run").arg(model).args(flags).output().unwrap());
    assert!(output.status.success(), "{output:?}");
    seconds
}

/// A beam whose pf runs from 1e-3 to 1e-7.
fn rows(count: u32) -> String {
    format!(
        "model.equations = 'FS = theta*W*fy/1000 - 8*kappa*(dead + live)'
        parameters.W = 1000
        analysis.main.sweep.W = {{ from = 801, to = 1300, step = {} }}
        [variables]
        fy = 'lognormal(mean=400, cov=0.07)'
        dead = 'normal(12, 1.2)'
        live = 'gumbel(mean=9, cov=0.3)'
        theta = 'lognormal(mean=1, cov=0.05)'
        kappa = 'lognormal(mean=1, cov=0.1)'",
        500.0 / f64::from(count)
    )
}

/// A ductile bundle whose pf is near 1e-6.
fn variables(count: u32) -> String {
    let count = f64::from(count);
    format!(
        "model.equations = 'FS = sum(wire) - load'
        variables.wire = {{ dist = 'lognormal(mean=1.06, cov=0.3)', count = {count} }}
        variables.load = 'normal({}, {})'
        analysis.main = {{}}",
        1.06 * count - 2.5 * count.sqrt(),
        0.414 * count.sqrt()
    )
}

/// Under wind, with one strength for the columns of each storey and one for its beams.
fn frame(bays: u32, storeys: u32) -> String {
    let (mut nodes, mut members, mut supports, mut loads) = (vec![], vec![], vec![], vec![]);
    for (bay, storey) in (0..=bays).flat_map(|bay| (0..=storeys).map(move |storey| (bay, storey))) {
        let node = format!("n{bay}_{storey}");
        nodes.push(format!("{node} = [{}, {}]", 6 * bay, 4 * storey));
        if storey == 0 {
            supports.push(format!("{node} = 'fixed'"));
            continue;
        }
        members.push(format!("{{ from = 'n{bay}_{}', to = '{node}', moment = 'column[{storey}]' }}", storey - 1));
        match bay.checked_sub(1) {
            Some(left) => {
                members.push(format!("{{ from = 'n{left}_{storey}', to = '{node}', moment = 'beam[{storey}]' }}"))
            }
            None => loads.push(format!("{{ at = '{node}', x = 'wind' }}")),
        }
    }
    let [nodes, members, supports, loads] = [nodes, members, supports, loads].map(|list| list.join(", "));
    format!(
        "analysis.main = {{ method = 'form', failure = 'tower < 1' }}
        variables.column = {{ dist = 'lognormal(mean=200, cov=0.1)', count = {storeys} }}
        variables.beam = {{ dist = 'lognormal(mean=200, cov=0.1)', count = {storeys} }}
        variables.wind = 'gumbel(mean={}, cov=0.3)'
        frame.tower = {{ nodes = {{ {nodes} }}, supports = {{ {supports} }}, members = [{members}], loads = [{loads}] }}",
        25.0 * f64::from(bays + 1) / f64::from(storeys)
    )
}
