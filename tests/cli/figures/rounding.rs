//! Over models of every scale, each printed figure is a rounding of the JSON's.

use formica::{Model, Options};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde_json::Value;

use super::{below, beside};
use crate::support::number;

const QUANTILES: [(&str, &str); 4] = [("1 %", "0.01"), ("50 %", "0.5"), ("95 %", "0.95"), ("99.9 %", "0.999")];

#[test]
fn the_statistics_of_an_output_are_roundings() {
    let shapes = vec!["x", "exp(x)", "exp(3*x)", "1/x", "round(x)", "max(x, 0)", "if(x < 1.65, x, inf)", "x^3"];
    let offsets = select(vec![0.0, 1.0, -95.0, 1e6]);
    let cases = (select(shapes), -12.0..12.0, offsets, 20..3000, any::<bool>());
    for_each(cases, |(shape, decades, offset, samples, is_swept): (_, f64, f64, i32, _)| {
        let (text, result) = run(&format!(
            "model.equations = 'Y = k*({offset} + {shape})'\nparameters.k = {scale:e}\nvariables.x = 'normal(0, 1)'\n\
             [analysis.main]\nsamples = {samples}\nseed = {samples}\noutputs = ['Y']\n\
             quantiles = [0.01, 0.5, 0.95, 0.999]\n{sweep}",
            scale = 10f64.powf(decades),
            sweep = if is_swept { "sweep.k = [0.37]" } else { "" },
        ));
        let output = &(if is_swept { &result["sweep"][0] } else { &result })["outputs"]["Y"];
        let columns: &[_] = match is_swept {
            true => &["Y mean", "sd"],
            false => &["mean", "sd", "skewness", "excess kurtosis", "min", "median", "max"],
        };
        for header in columns {
            assert_rounds(below(&text, header), &output[header.trim_start_matches("Y ").replace(' ', "_")]);
        }
        for (header, key) in QUANTILES {
            assert_rounds(below(&text, header), &output["quantiles"][key]);
        }
    });
}

#[test]
fn a_reliability_is_a_rounding_on_its_side_of_the_target() {
    let methods = select(vec!["method = 'form'", "method = 'sorm'", "method = 'mc'\nsamples = 20000"]);
    let cases = (methods, -5.0..5.0, -7.0..-1.0, select(vec![-1.0, 1.0]), any::<bool>());
    for_each(cases, |(method, beta, decades, side, is_by_pf): (_, f64, f64, f64, _)| {
        let model = format!(
            "model.equations = 'FS = b - 0.6*x - 0.008*(y - 500)'\nparameters.b = {beta:?}\n\
             variables = {{ x = 'normal(0, 1)', y = 'normal(500, 100)' }}\n[analysis.main]\n{method}\n"
        );
        let key = if is_by_pf { "pf" } else { "beta" };
        let near = run(&model).1[key].as_f64().unwrap_or(0.0) * (1.0 + side * 10f64.powf(decades));
        let target = if is_by_pf { near.clamp(1e-9, 1.0 - 1e-9) } else { near };
        let (text, result) = run(&format!("{model}target.{key} = {target:?}"));

        let [pf, beta] = ["pf", "beta"].map(|label| beside(&text, label));
        match pf[0].strip_prefix("< ") {
            Some(bound) => assert_rounds(bound, &result["ci95"][1]),
            None => {
                assert_rounds(pf[0], &result["pf"]);
                assert_eq!(pf[0].parse() == Ok(1.0), result["pf"] == 1.0, "{text}");
            }
        }
        if let Some(interval) = pf.get(1) {
            let (low, high) = interval.trim_start_matches("(95 %: ").trim_end_matches(')').split_once(" to ").unwrap();
            assert_rounds(low, &result["ci95"][0]);
            assert_rounds(high, &result["ci95"][1]);
        }
        if result["beta"].is_number() {
            assert_rounds(beta[0], &result["beta"]);
            let meets = |figure: f64| if is_by_pf { figure <= target } else { figure >= target };
            let shown = if is_by_pf { pf[0] } else { beta[0] }.parse().unwrap();
            let is_met = result["verdict"] == "met";
            assert_eq!(meets(shown), is_met || meets(number(&result[key])), "{text}");
        }
        if let Some(point) = result["design_points"].get(0) {
            for name in ["x", "y"] {
                let row = beside(&text, name);
                assert_rounds(row[0], &point["x"][name]);
                assert_rounds(row[1], &point["alpha"][name]);
                assert_rounds(&row[2].replace(" %", "e-2"), &point["importance"][name]);
            }
            assert_rounds(beside(&text, "b")[0], &result["sensitivity"]["b"]);
        }
    });
}

/// The same cases on every run.
fn for_each<S: Strategy>(cases: S, check: impl Fn(S::Value)) {
    let config = Config { cases: 150, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let checked = runner.run(&cases, |case| {
        check(case);
        Ok(())
    });
    checked.unwrap();
}

fn run(model: &str) -> (String, Value) {
    let report = Model::from_text("model.rel", model).unwrap().run(&Options::default()).unwrap();
    (report.to_text(), serde_json::from_str::<Value>(&report.to_json()).unwrap()["analyses"]["main"].take())
}

/// Within half a unit of the last digit. The zeros that end a whole number may only fill it up, behind two digits.
#[track_caller]
fn assert_rounds(shown: &str, figure: &Value) {
    let Some(figure) = figure.as_f64() else {
        return assert!(matches!(shown, "–" | "inf" | "-inf"), "{shown} stands for no number");
    };
    let (mantissa, exponent) = shown.split_once('e').unwrap_or((shown, "0"));
    let digits = mantissa.trim_start_matches(['-', '+']);
    let last_place = match digits.split_once('.') {
        Some((_, decimals)) => -(decimals.len() as i32),
        None => digits.len().saturating_sub(digits.trim_end_matches('0').len().max(2)) as i32,
    };
    let half_unit = 0.5 * 10f64.powi(exponent.parse::<i32>().unwrap() + last_place);
    let value: f64 = shown.parse().unwrap();
    assert!((value - figure).abs() <= half_unit + 1e-15 * figure.abs(), "{shown} is not {figure}");
    assert!(shown != "0" || figure == 0.0, "0 is not {figure}");
}
