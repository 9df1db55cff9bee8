//! Outside solvers, with small programs in awk and sh as stand-ins.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Answer, Project, TAIL, assert_near, formica_in, number, repository, warning_codes};

const NORMALS: &str = "variables = { x = 'normal(0, 1)', y = 'normal(0, 1)' }";
const FOUR_BRANCHES: &str = "d = v[\"x\"] - v[\"y\"]; s = v[\"x\"] + v[\"y\"]; s = s < 0 ? -s : s; d = d < 0 ? -d : d
    a = 3 + 0.1*d*d - s/sqrt(2); b = 7/sqrt(2) - d; g = a < b ? a : b";
const PLANE: &str = "g = 2 - (v[\"x\"] + v[\"y\"])/sqrt(2)";

/// The program's `statements` read the inputs from `v`, and leave the margin in `g`. Each call adds a line to `calls.log`.
fn solved_by(statements: &str, inputs: &str, rest: &str) -> Project {
    let solver = format!("command = ['awk', '-f', 'solver.awk']\ninputs = {inputs}\noutputs = ['FS']");
    let project = Project::of(format!("{rest}\n[external.solver]\n{solver}\n"));
    let log = project.path("calls.log");
    let program = format!(
        r#"{{ gsub(/[{{}}"]/, ""); n = split($0, p, /[:,]/); for (i = 1; i < n; i += 2) v[p[i]] = p[i + 1] + 0
        print >> "{}"; close("{0}")
        {statements}
        print "solving"; printf "{{\"FS\": %.17g}}\n", g }}"#,
        log.display()
    );
    project.with("solver.awk", program)
}

fn in_normals(statements: &str, keys: &str) -> Project {
    solved_by(statements, "['x', 'y']", &format!("{NORMALS}\nanalysis.main = {{ {keys} }}"))
}

fn calls(project: &Project) -> usize {
    std::fs::read_to_string(project.path("calls.log")).unwrap_or_default().lines().count()
}

#[track_caller]
fn assert_found_in_few_calls(project: &Project, exact: f64) {
    let result = project.run("--allow-exec").exits(0).main();
    assert_near(&result["pf"], exact, 0.05 * exact);
    assert!(number(&result["ci95"][0]) < exact && exact < number(&result["ci95"][1]), "{result:#}");
    assert!(calls(project) <= 200 && result["calls"] == calls(project), "{result:#}");
}

#[test]
fn the_surrogate_finds_four_branches() {
    // By quadrature.
    assert_found_in_few_calls(&in_normals(FOUR_BRANCHES, ""), 2.2228e-3);
}

#[test]
fn the_surrogate_solves_the_shaft() {
    let variables = "analysis.main = {}\n[variables]\nR = 'uniform(70, 80)'\nd = 'normal(39, 0.1)'
        F = 'gumbel(mean=1500, sd=350)'\nl = 'normal(400, 0.1)'\nT = 'normal(250000, 35000)'";
    let margin = r#"g = v["R"] - 32/(atan2(0, -1)*v["d"]^3)*sqrt((v["F"]*v["l"])^2/16 + v["T"]^2)"#;
    // Problem 14 of the TNO benchmark, from 1e8 samples.
    assert_found_in_few_calls(&solved_by(margin, "['R', 'd', 'F', 'l', 'T']", variables), 7.746e-4);
}

#[test]
fn form_by_differences_finds_a_plane() {
    let result = in_normals(PLANE, "method = 'form'").run("--allow-exec").exits(0).main();
    assert_near(&result["beta"], 2.0, 1e-6);
    assert!(number(&result["calls"]) < 50.0 && warning_codes(&result).is_empty(), "{result:#}");
}

#[test]
fn form_decides_no_target_without_the_calls_to_test_it() {
    let project = in_normals(PLANE, "method = 'form', target.beta = 1.5");
    assert_eq!(project.run("--allow-exec").exits(0).main()["verdict"], "met");
    let untested = project.run("--allow-exec --max-calls 10").exits(3).main();
    assert_near(&untested["beta"], 2.0, 1e-6);
    assert_eq!((&untested["verdict"], warning_codes(&untested)), (&"undecided".into(), vec!["unchecked"]));
}

#[test]
fn differences_widen_until_they_show_in_rounded_output() {
    let rounded = |format| format!("g = sprintf(\"{format}\", 1200 + 20*v[\"x\"]) + 0");
    let keys = "method = 'form', failure = 'FS < 1130 + 10*y'";
    let result = in_normals(&rounded("%.5g"), keys).run("--allow-exec").exits(0).main();
    assert_near(&result["beta"], 70.0 / 500f64.sqrt(), 0.01);
    let result = in_normals(&rounded("%.2g"), keys).run("--allow-exec").exits(3).main();
    assert!(warning_codes(&result).contains(&"search_failed"));
}

#[test]
fn a_pattern_may_not_cut_off_an_exponent() {
    let solver = "command = ['echo', 'g 4.0D+02']\ninputs = ['x']\noutputs = ['FS']\nread.FS.pattern = 'g ([0-9.]+)'";
    let project = Project::of(format!("variables.x = 'normal(0, 1)'\n[external.solver]\n{solver}"));
    project.run("--allow-exec --method mc --samples 2").exits(3).prints("without the exponent");
}

#[test]
fn nothing_runs_without_leave_even_through_an_import() {
    let project = solved_by(PLANE, "['x', 'y']", NORMALS)
        .with("user.rel", "model.import = ['model.rel']\nanalysis.main = { failure = 'FS < 0', expect.pf = [0, 1] }");
    project.formica("run user.rel").refuses("--allow-exec");
    project.formica("run model.rel --samples 10 --shard 1/2 --output part").refuses("--allow-exec");
    project.formica("test user.rel").exits(2);
    project.formica("diff model.rel user.rel").exits(2);
    project.formica("check user.rel").exits(0);
    project.formica("eval model.rel FS").exits(2);
    assert_eq!(calls(&project), 0);
}

#[test]
fn a_killed_run_resumes_with_nothing_lost_or_repeated() {
    let whole = in_normals(FOUR_BRANCHES, "cov = 0.05");
    let expected = whole.run("--allow-exec --jobs 2").exits(0).main();

    let project = in_normals(&format!("system(\"sleep 0.01\"); {FOUR_BRANCHES}"), "cov = 0.05");
    let mut child = project.command("run model.rel --allow-exec").stdout(Stdio::null()).spawn().unwrap();
    while calls(&project) < 20 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    assert_eq!(project.run("--allow-exec").exits(0).main(), expected);
    // Only the call that was under way may be made twice.
    assert!((calls(&whole)..=calls(&whole) + 1).contains(&calls(&project)));
}

#[test]
fn a_changed_program_is_called_anew() {
    let project = in_normals(PLANE, "method = 'form'");
    project.run("--allow-exec").exits(0);
    let (first, edited) = (calls(&project), project.read("solver.awk").replace("g = 2", "g = 3"));
    project.run("--allow-exec").exits(0);
    assert_eq!(calls(&project), first);
    assert_near(&project.with("solver.awk", edited).run("--allow-exec").exits(0).main()["beta"], 3.0, 1e-6);
}

#[test]
fn a_failed_call_is_undefined_and_keeps_its_log() {
    let project = in_normals(&format!("if (v[\"x\"] > 1) {{ print \"diverged\"; exit 7 }}\n{PLANE}"), "samples = 60");
    let answer = project.run("--allow-exec").exits(3).prints("exited with code 7");
    assert_eq!(answer.main()["status"], "undefined");
    let logs = walkdir::WalkDir::new(project.path(".formica-cache")).into_iter().map(Result::unwrap);
    let mut logs = logs.filter(|entry| entry.file_name() == "stdout.log");
    assert_eq!(std::fs::read_to_string(logs.next().unwrap().path()).unwrap(), "diverged\n");
}

#[test]
fn the_surrogate_gives_no_number_where_calls_fail_in_the_failure_region() {
    let project = in_normals(&format!("{PLANE}; if (g < 0.5) exit 1"), "max_calls = 60");
    assert!(project.run("--allow-exec").exits(3).main()["pf"].is_null());
}

#[test]
fn calls_end_at_their_time_limit() {
    let solver = "command = ['sleep', '600'], inputs = ['x'], outputs = ['FS'], timeout = 0.05";
    let project = Project::of(format!("{NORMALS}\nexternal.slow = {{ {solver} }}"));
    project.run("--allow-exec --samples 2").exits(3).prints("took longer than its `timeout`");
}

#[test]
fn max_calls_is_a_bound() {
    let project = in_normals(FOUR_BRANCHES, "");
    assert_eq!(project.run("--allow-exec --max-calls 30").exits(3).main()["status"], "not_converged");
    assert!(calls(&project) <= 30);
    project.run("--allow-exec --max-calls 30 --samples 31").refuses("max_calls");
}

#[test]
fn a_deck_is_filled_and_read_through_a_launcher_without_a_shell() {
    let solver = "command = ['cp', 'deck.txt', 'a;b $HOME'], inputs = ['x'], outputs = ['z'], template = 'deck.txt', \
        read.z = { file = 'a;b $HOME', pattern = '^value (\\S+)', take = 'max' }";
    let project =
        Project::of(format!("model.equations = 'FS = 1 - z + 0*y'\n{NORMALS}\nexternal.copy = {{ {solver} }}"))
            .with("deck.txt", "value -9D0\r\nvalue {{x}}\r\nvalue -99\r\n");
    assert_near(&project.run("--allow-exec --method form --launcher env").exits(0).main()["pf"], TAIL[1], 1e-9);
    project.run("--allow-exec --method form --cache other --launcher no-such-launcher").refuses("cannot start");
    project.with("deck.txt", "\n{{y}}").formica("check model.rel").refuses("`y` is no number among the `inputs`");
}

#[test]
fn shards_share_out_the_calls() {
    let project = in_normals(PLANE, "samples = 90");
    for shard in 1..=2 {
        project.formica(&format!("run model.rel --allow-exec --shard {shard}/2 --output {shard}")).exits(0);
        assert_eq!(calls(&project), 45 * shard);
    }
    assert_eq!(project.formica("merge 2 1 --format json").stdout, project.run("--allow-exec --cache other").stdout);
}

#[test]
fn calculix_agrees_with_beam_theory() {
    if Command::new("ccx").arg("-v").output().is_err() {
        // Past the capture of test output, so that the gap is seen.
        return std::io::stderr().write_all(b"skipped: no CalculiX (ccx) for the column\n").unwrap();
    }
    let cache = tempfile::tempdir().unwrap();
    let mut command = formica_in(&repository("examples/calculix"));
    Answer::to(command.args(["test", "column.rel", "--allow-exec", "--jobs", "2", "--cache"]).arg(cache.path()))
        .exits(0)
        .prints("1 passed");
}
