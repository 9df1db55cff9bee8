//! `auto` on generated problems with exact answers. `PROBLEMS=100..200` chooses them by number. The default
//! ones are not those that the method was tuned on.

#[path = "../../tests/rare/problems.rs"]
mod problems;
#[path = "../../tests/rare/trial.rs"]
mod trial;

use crate::support::best_of;

pub fn run() {
    let range = std::env::var("PROBLEMS").unwrap_or("1620..2160".into());
    let [first, end] = [0, 1]
        .map(|side| range.split("..").nth(side).and_then(|end| end.parse::<u64>().ok()).expect("PROBLEMS is a range"));
    let (mut ok, mut wrong, mut covered, mut worst, mut times) = (0, 0, 0, 0.0f64, Vec::new());
    for number in first..end {
        let problem = problems::problem(number);
        let (seconds, trial) = best_of(1, || trial::trial(&problem));
        let is_wrong = trial.is_ok && trial.error.abs() > 0.1;
        if !trial.is_ok || is_wrong || seconds > 3.0 {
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
    println!("seconds: median {:.2}, longest {:.1}", times[times.len() / 2], times[times.len() - 1]);
}
