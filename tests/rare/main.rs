//! The default method on generated problems. `cargo bench -- generated` runs many more.

mod problems;
mod trial;

/// Two of each kind.
const PROBLEMS: u64 = 36;

#[test]
fn a_second_region_behind_a_smooth_step_is_found_among_a_thousand_variables() {
    let trial = trial::trial(&problems::problem(1298));
    assert!(trial.is_ok && trial.error.abs() <= 0.1, "{}", trial.result["steps"]);
    assert!(trial.result["design_points"].as_array().is_some_and(|points| points.len() == 2));
}

#[test]
fn auto_is_right_without_hints() {
    let mut covered = 0;
    for number in 0..PROBLEMS {
        let problem = problems::problem(number);
        let trial = trial::trial(&problem);
        let context =
            format!("problem {number} ({}), exactly {:e}: {}", problem.kind, problem.pf, trial.result["steps"]);
        assert!(trial.is_ok && trial.error.abs() <= 0.1, "{context}");
        covered += u64::from(trial.is_covered);
    }
    // Honest 95 % intervals miss more often than this in under one run in a hundred.
    assert!(covered >= PROBLEMS - 5, "only {covered} intervals hold the answer");
}
