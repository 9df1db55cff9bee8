//! `--dump-samples` writes the very samples behind the result.

use crate::support::{margin_with, number, numbers};

#[test]
fn the_samples_reproduce_the_result() {
    let project = margin_with("outputs = ['FS']\nsamples = 30001");
    let result = project.run("--dump-samples samples.csv").exits(0).main();
    let table = project.read("samples.csv");
    let [resistance, margin, failed] = ["R", "FS", "failed"].map(|name| numbers(&table, name));

    assert_eq!(failed.len(), 30_001);
    for ((resistance, margin), failed) in resistance.iter().zip(&margin).zip(&failed) {
        assert_eq!((*margin, *failed), (resistance - 1.0, f64::from(*margin < 0.0)));
    }
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    assert_eq!(result["pf"], mean(&failed));
    assert!((number(&result["outputs"]["FS"]["mean"]) - mean(&margin)).abs() < 1e-12);
    assert_eq!(result["outputs"]["FS"]["min"], margin.into_iter().fold(f64::INFINITY, f64::min));
}

#[test]
fn each_row_of_a_sweep_has_as_many_samples_as_it_drew() {
    let project = margin_with("sweep.load = [2, 1]\ncov = 0.03");
    let result = project.run("--dump-samples samples.csv").exits(0).main();
    let table = project.read("samples.csv");
    let samples: Vec<_> = numbers(&table, "load").into_iter().zip(numbers(&table, "failed")).collect();
    for (row, load) in [2.0, 1.0].into_iter().enumerate() {
        let failed: Vec<_> = samples.iter().filter(|sample| sample.0 == load).map(|sample| sample.1).collect();
        assert_eq!(result["sweep"][row]["evaluations"], failed.len());
        assert_eq!(result["sweep"][row]["pf"], failed.iter().sum::<f64>() / failed.len() as f64);
    }
}

#[test]
fn one_analysis_must_be_chosen() {
    margin_with("[analysis.other]").run("--dump-samples samples.csv").refuses("--analysis");
}

#[test]
fn the_samples_never_overwrite_the_result() {
    margin_with("samples = 10").run("--output a.csv --dump-samples ./a.csv").refuses("the same file");
}
