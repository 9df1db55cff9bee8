//! Warnings for slips, each with what was probably meant.

use crate::support::{Project, warning_codes};

const SOUND: &str = r#"
model.equations = "FS = fy*W/1e3 - k*M"
parameters.W = { value = 804, unit = "cm³" }
parameters.k = 1
variables.fy = { dist = "lognormal(mean=400, cov=0.07)", unit = "MPa", characteristic = 355 }
variables.M = { dist = "gumbel(mean=120, cov=0.2)", unit = "kNm" }
[analysis.main]
method = "form"
target.beta = 3.1
"#;

#[track_caller]
fn assert_warns(project: &Project, flags: &str, code: &str, words: &str) {
    let result = project.run(flags).main();
    let mut warnings = result["warnings"].as_array().unwrap().iter();
    assert!(
        warnings.any(|warning| warning["code"] == code && warning["message"].as_str().unwrap().contains(words)),
        "{result:#}"
    );
}

#[test]
fn each_slip_draws_its_warning() {
    let slips = [
        ("/1e3", "", "units", "factor of 1000"),
        ("/1e3", "/100", "units", "factor of 1000"),
        ("beta = 3.1", "beta = 1e-3", "implausible", "`pf = 0.001`"),
        ("beta = 3.1", "beta = -3.1", "implausible", "`beta = 3.1`"),
        ("beta = 3.1", "beta = 31", "implausible", "`beta = 3.1`"),
        ("beta = 3.1", "pf = 0.999", "implausible", "`pf = 0.001`"),
        ("fy*W/1e3 - k*M", "k*M - fy*W/1e3", "implausible", "reversed"),
        ("mean=120", "mean=12", "implausible", "far beyond any design"),
        ("cov=0.07", "cov=7", "implausible", "`cov=0.07`"),
        ("cov=0.07", "sd=0.07", "implausible", "`cov=0.07`"),
        ("mean=400, cov=0.07", "mu=400, sigma=28", "implausible", "`mean=400, sd=28`"),
        ("= 355", "= 0.05", "implausible", "quantile = 0.05"),
        ("= 355", "= 35.5", "implausible", "another unit"),
        ("target", "given = ['fy == 4100']\ntarget", "evidence_conflict", "4100"),
        ("target", "given = ['fy < 60']\ntarget", "evidence_conflict", "60"),
        ("parameters.k", "parameters.kk = 2\nparameters.k", "unused_parameter", "`kk`"),
        ("unit = \"kNm\"", "unit = \"kNm\", period = 1", "no_reference_period", "period of 1"),
    ];
    for (right, wrong, code, words) in slips {
        assert_warns(&Project::of(SOUND.replace(right, wrong)), "", code, words);
    }
    assert_warns(&Project::of(SOUND.replace("k*M", "k*M*W").replace("k*", "")), "", "units", "another dimension");
    assert_warns(&Project::of(SOUND), "--set k=1 --set k=2", "unused_parameter", "set twice");
}

#[test]
fn a_sound_model_draws_none() {
    for margin in ["fy*W/1e3 - k*M", "0.9e-3*fy*W - k*M", "fy*W - 1000*k*M", "fy*W/1100 - k*M", "fy*W/(k*M)/1e3 - 1"] {
        let project = Project::of(SOUND.replace("fy*W/1e3 - k*M", margin));
        assert_eq!(warning_codes(&project.run("--deny-warnings").exits(0).main()), [""; 0], "{margin}");
    }
}

#[test]
fn an_override_that_overrides_nothing_is_named() {
    let user =
        |text: &str| Project::of(text).with("beam.rel", SOUND.replace("unit = \"kNm\"", "unit = \"kNm\", period = 1"));
    assert_warns(&user("model.extends = 'beam.rel'\nparameters.w = 900"), "", "unused_parameter", "`W`");
    assert_warns(
        &user("model.extends = 'beam.rel'\nvariables.M = 'normal(120, 20)'"),
        "",
        "implausible",
        "`period = 1`",
    );
    let idle = "model.extends = 'beam.rel'\n[analysis.main]\nfailure = 'fy < 350'\nset.k = 2";
    assert_warns(&user(idle), "", "unused_parameter", "does not depend on it");
    let twice = user(
        "model.import = [{ file = 'beam.rel', as = 'a' }, { file = 'beam.rel', as = 'b' }]\n\
         [analysis.main]\nfailure = 'a.FS < 0 or b.FS < 0'\nset = { a.k = 1.5, b.k = 2 }",
    );
    assert_warns(&twice, "", "imported_twice", "one set of variables");
    assert_warns(&twice, "", "unused_parameter", "are one parameter");
}

#[test]
fn deny_warnings_turns_only_success_into_failure() {
    let project = Project::of(SOUND.replace("beta = 3.1", "beta = 1e-3") + "expect.status = 'ok'");
    for command in ["run", "check", "test"] {
        project.formica(&format!("{command} model.rel")).exits(0);
        project.formica(&format!("{command} model.rel --deny-warnings")).exits(1).remarks("probably meant");
    }
    Project::of("parameters.x = 'a'").formica("check model.rel --deny-warnings").exits(2);
}

#[test]
fn the_help_for_a_ratio_fits_its_direction() {
    for (ratio, event) in [("fy*W/1e3/(k*M)", "FS < 1"), ("k*M/(fy*W/1e3)", "FS > 1")] {
        let project = Project::of(SOUND.replace("fy*W/1e3 - k*M", ratio));
        assert_eq!(project.formica("check model.rel --format short").prints(event).stdout.matches(" 1\"").count(), 1);
    }
}

#[test]
fn a_period_of_another_file_is_not_read_in_another_unit_unseen() {
    let monthly = "
model.equations = 'FS = 5 - t/1000 - Q'
parameters.t = { value = 0, unit = 'months' }
variables.Q = { dist = 'normal(0, 1)', period = 1 }
";
    let counted_in = |unit: &str| {
        let model = format!(
            "instance.part = {{ file = 'part.rel', set.t = 'age' }}
parameters.age = {{ value = 0, unit = '{unit}' }}
analysis.main = {{ failure = 'part.FS < 0', life = {{ time = 'age', to = 10 }}, target.beta = 3 }}"
        );
        Project::of(model).with("part.rel", monthly)
    };
    assert_warns(&counted_in("years"), "", "implausible", "its file counts `t` in months");
    assert_eq!(counted_in("years").run("").main()["verdict"], "undecided");
    assert_eq!(counted_in("months").run("--deny-warnings").exits(0).main()["verdict"], "met");

    let importing = "
model = { import = ['load.rel'], equations = 'FS = 5 - t/1000 - Q' }
parameters.t = { value = 0, unit = 'months' }
analysis.main.life = { time = 't', to = 12 }
";
    let importing = Project::of(importing).with("load.rel", "variables.Q = { dist = 'normal(0, 1)', period = 1 }");
    assert_warns(&importing, "", "implausible", "years are probably meant");
}

#[test]
fn a_life_that_is_read_otherwise_than_it_looks_draws_a_warning() {
    let life = |variable: &str, keys: &str| {
        Project::of(format!(
            "variables = {{ Q = {{ dist = 'normal(0, 1)', period = 5 }}, S = {variable} }}\n[analysis.main]\n{keys}"
        ))
    };
    let (following, renewed) = ("'normal(Q, 1)'", "{ dist = 'normal(Q, 1)', period = 5 }");
    let (yearly, at_ten) = ("conditional_pf = 'Phi(S - 3)'\nlife.to = 10", "failure = 'S > 3'\nlife.to = 10");
    for (project, words) in [
        (life(following, at_ten), "`period = 5` is probably meant"),
        (life(renewed, &format!("{at_ten}\nlife.survived = 7")), "only until 5"),
        (life("'normal(0, 1)'", yearly), "the whole life of 10"),
        (life("'normal(0, 1)'", at_ten), "nothing changes during this life"),
    ] {
        assert_warns(&project, "", "implausible", words);
    }
    for project in [
        life(renewed, &format!("{at_ten}\nlife.survived = 5")),
        life("'normal(0, 1)'", &format!("{yearly}\nlife.step = 10")),
    ] {
        assert!(!warning_codes(&project.run("").main()).contains(&"implausible"));
    }
}
