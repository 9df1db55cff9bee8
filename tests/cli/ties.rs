//! Values that are equal on paper are equal in a model, whatever floats and units make of them.

use crate::support::{Project, TAIL, number};

const STEPS: &str = r#"
model.units = "checked"
parameters.gap = { value = 700, unit = "mm" }
parameters.pitch = { value = 0.1, unit = "m" }

[variables]
d = { dist = "discrete(values=[0.35, 0.57, 0.7, 1.1], weights=[1, 2, 3, 4])", unit = "m" }
e = { dist = "discrete(values=[350, 570, 700, 1100], weights=[1, 2, 3, 4])", unit = "mm" }
n = "binomial(n=8, p=0.5)"
A = { dist = "bernoulli(0.5)", count = 3 }
X = "normal(0, 1)"
a = "discrete(values=[0.1, 0.2, 0.7], weights=[2, 1, 1])"
b = "discrete(values=[a, 3*a], weights=[1, 1])"
cut = "truncate(discrete(values=[0.1*i for i in 1..9], weights=[1 for i in 1..9]), min=3*0.1, max=0.7)"
fine = { dist = "discrete(values=[0.05*i for i in 1..20], weights=[1 for i in 1..20])", count = 2 }
partly = "mixture(parts=[discrete(values=[0.1], weights=[1]), uniform(0, 1)], weights=[1, 1])"
"#;

#[test]
fn numbers_that_tie_on_paper_are_equal() {
    let project = Project::of("");
    for (expression, value) in [
        ("ceil(2.1/0.3)", 7.0),
        ("floor(0.3/0.1)", 3.0),
        ("round(0.285*100)", 29.0),
        ("floor(-2.1/0.3)", -7.0),
        ("pos(3*0.1 - 0.3)", 0.0),
        ("if(3*0.1 > 0.3, 1, 0)", 0.0),
        ("if(0.1 + 0.2 == 0.3, 1, 0)", 1.0),
        ("100.3 - 100.2", 0.1),
        ("[5, 6, 7][0.3/0.1]", 7.0),
        ("sum([0.1 for i in 1..100])", 10.0),
        ("cdf(discrete(values=[0.1*i for i in 1..4], weights=[1, 1, 1, 1]), 0.3)", 0.75),
        ("expectation(ceil(h/0.3) for h in discrete(values=[2.1], weights=[1]))", 7.0),
        ("ceil(7 + 1e-12)", 8.0),
        ("floor(1e15 - 1) - 1e15 + 2", 1.0),
        ("if(1 + 1e-13 > 1, 1, 0)", 1.0),
        ("if(1e-300 > 0, 1, 0)", 1.0),
    ] {
        assert_eq!(project.eval(expression).trim().parse(), Ok(value), "{expression}");
    }
}

#[test]
fn discrete_values_tie_through_arithmetic_and_units() {
    // d and e agree with a probability of 0.3, and n is 7 in 8 cases of 256.
    for (keys, exact) in [
        ("failure = 'd - e < 0'", 0.35),
        ("failure = 'e >= d'", 0.65),
        ("failure = 'd == e'", 0.3),
        ("failure = 'd != e'", 0.7),
        ("failure = 'n*pitch > gap'", 1.0 / 256.0),
        ("failure = 'n*pitch == gap'", 8.0 / 256.0),
        ("failure = 'min((gap - n*pitch)/2, d) < 0'", 1.0 / 256.0),
        ("failure = 'pos(n*pitch - gap) > 0.5'", 1.0 / 256.0),
        ("failure = 'ceil(n*0.3/0.3/7) > 1'", 1.0 / 256.0),
        ("failure = 'sum(0.1*A) <= 0.3 and sum(A) > 2'", 0.125),
        ("failure = 'cut > 0.65'", 0.2),
        ("failure = 'cut < 0.35'", 0.2),
        ("failure = 'sign(3*a - 0.3) > 0'", 0.5),
        ("failure = 'b > 0.3'", 0.375),
        ("failure = '(100 + a) - 100 > 0.2'", 0.25),
        ("failure = 'cdf(discrete(values=[0.8, 0.9], weights=[1, 1]), a + 0.1) > 0.4'", 0.25),
        ("failure = 'fine[1] + 2*fine[2] == 2'", 10.0 / 400.0),
        ("failure = '3*partly > 0.3'", 0.45),
        ("failure = '3*min(X, 0.1) > 0.3 or X < -2'", TAIL[2]),
        ("failure = 'n > 6'\ngiven = ['n*pitch <= gap']", 8.0 / 255.0),
        ("failure = 'ceil(2.1[m]/0.3[m]) - 5 + X < 0'", TAIL[2]),
    ] {
        let result = Project::of(format!("{STEPS}[analysis.main]\n{keys}")).run("--prove").exits(0).main();
        let [low, high] = [0, 1].map(|end| number(&result["bounds"][end]) / exact);
        assert!(low < 1.000_001 && high > 0.999_999 && high / low < 1.06, "{keys}: {result:#}");
    }
}
