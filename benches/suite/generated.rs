//! `auto` on generated problems with exact answers. `PROBLEMS=100..200` chooses them by number. The default
//! ones are not those that the method was tuned on. `PROVE=1` adds `prove`.

#[path = "../../tests/rare/needles.rs"]
mod needles;
#[path = "../../tests/rare/problems.rs"]
mod problems;
#[path = "../../tests/rare/trial.rs"]
mod trial;

use crate::support::best_of;

pub fn run() {
    try_all(problems::problem, "5400..5940");
}

pub fn run_needles() {
    try_all(needles::needle, "1200..1260");
}

fn try_all(problem: fn(u64) -> problems::Problem, range: &str) {
    let (range, prove) = (std::env::var("PROBLEMS").unwrap_or(range.into()), std::env::var_os("PROVE").is_some());
    let (mut bounded, mut refuted) = (0, 0);
    let [first, end] = [0, 1]
        .map(|side| range.split("..").nth(side).and_then(|end| end.parse::<u64>().ok()).expect("PROBLEMS is a range"));
    let (mut ok, mut wrong, mut covered, mut worst, mut times) = (0, 0, 0, 0.0f64, Vec::new());
    for number in first..end {
        let problem = problem(number);
        let (seconds, trial) = best_of(1, || trial::trial(&problem, prove));
        let is_wrong = trial.is_ok && trial.error.abs() > 0.1;
        (bounded, refuted) =
            (bounded + u32::from(trial.result["bounds"].is_array()), refuted + u32::from(trial.refutes_bounds));
        if trial.refutes_bounds {
            println!("problem {number}: the bounds {} miss {:e}", trial.result["bounds"], problem.pf);
        }
        if !trial.is_ok || is_wrong || (seconds > 3.0 && !prove) {
            let (kind, error, result) = (problem.kind, 100.0 * trial.error, &trial.result);
            println!(
                "problem {number} ({kind}): {}, {error:+.1} %, {seconds:.1} s, {}",
                result["status"], result["warnings"]
            );
        }
        (ok, wrong, covered) =
            (ok + u32::from(trial.is_ok), wrong + u32::from(is_wrong), covered + u32::from(trial.is_covered));
        worst = worst.max(if trial.is_ok { trial.error.abs() } else { 0.0 });
        times.push(seconds);
    }
    times.sort_by(f64::total_cmp);
    println!(
        "{} problems: {ok} ok, of which {wrong} are over 10 % off (worst {:.1} %); {covered} intervals hold the answer",
        times.len(),
        100.0 * worst
    );
    println!("{bounded} have bounds, of which {refuted} miss the answer");
    println!("seconds: median {:.2}, longest {:.1}", times[times.len() / 2], times[times.len() - 1]);
}
