//! The checks can fail: the shipped configs, with a mistake put into the operators.

use nlh_experiments::claims::Verdict;

use crate::{entry, scratch, shipped};

/// The verdicts for N = 2 alone, with `extra` added to each sweep.
fn verdicts(name: &str, extra: &str, edit: (&str, &str)) -> Vec<(&'static str, Verdict)> {
    let other_dimension =
        |line: &str| ["1", "3"].iter().any(|n| line.starts_with(&format!("    {{ dimension = {n}")));
    let text: Vec<_> =
        shipped(name).lines().filter(|line| !other_dimension(line)).map(str::to_owned).collect();
    let text = text.join("\n").replace("\nscales =", &format!("\n{extra}\nscales =")).replace(edit.0, edit.1);
    let (_folder, config) = scratch(text);
    let findings = entry(name).prepare(&config).unwrap().run(None).unwrap();
    findings.iter().map(|finding| (finding.claim.id(), finding.verdict())).collect()
}

fn assert_caught(fault: &str) {
    for (name, edit, ids) in [
        (
            "smooth_limit",
            ("", ""),
            &["quadratics", "smooth-l1", "smooth-l2", "smooth-sup", "divergence-l2"][..],
        ),
        ("sobolev_limit", ("", ""), &["sobolev-l1", "sobolev-l2"]),
        ("weak_limit", ("radial = 96, angular = 144", "radial = 24, angular = 24"), &["weak-star"]),
        ("gamma_limit", ("", ""), &["gamma-recovery"]),
        ("minimisers", (", 0.025, 0.0125", ""), &["gamma-minimisers"]),
        ("implicit_fit", ("", ""), &["fit-on-sphere", "mean-of-fits", "fit-under-weight"]),
        ("conjecture", ("radial = 96", "radial = 24"), &["conjecture-second-route"]),
    ] {
        let found = verdicts(name, &format!("fault = \"{fault}\""), edit);
        assert!(ids.iter().all(|&id| found.contains(&(id, Verdict::NotReproduced))), "{found:?}");
    }
}

#[test]
fn a_wrong_constant_is_caught() {
    assert_caught("wrong-constant");
}

#[test]
fn a_missing_trace_term_is_caught() {
    assert_caught("missing-trace");
}

#[test]
fn an_unnormalised_mollifier_is_caught() {
    assert_caught("unnormalised");
    let found = verdicts("first_order", "fault = \"unnormalised\"", ("", ""));
    assert!(found.iter().all(|&(_, verdict)| verdict == Verdict::NotReproduced), "{found:?}");
}

#[test]
fn sound_operators_pass_unless_the_quadrature_is_too_coarse() {
    let sound = verdicts("implicit_fit", "", ("", ""));
    assert!(sound.iter().all(|&(_, verdict)| verdict == Verdict::Reproduced), "{sound:?}");
    let coarse = verdicts("implicit_fit", "", ("angular = 18", "angular = 5"));
    assert!(coarse.iter().all(|&(_, verdict)| verdict == Verdict::Inconclusive), "{coarse:?}");
}
