//! Notation from papers gets a message that says what to write.

use crate::assert_has;
use hilbert_vi::file::{ProblemFile, Reader};

#[test]
fn in_an_expression() {
    for (expr, parts) in [
        (r"seq(\frac{1}{k})", &[r"`\frac` is LaTeX", "1/k"][..]),
        (r"\sqrt{2}", &["LaTeX", "sqrt(a)"]),
        (r"2\sin(1)", &["LaTeX", "sin(…)"]),
        (r"2 \cdot 3", &["LaTeX", "write *"]),
        (r"2\pi", &["LaTeX", "write pi"]),
        (r"\left(1\right)", &["LaTeX", "plain brackets"]),
        (r"\|x\|", &["LaTeX", "norm("]),
        (r"\zeta(2)", &["LaTeX", "plain text"]),
        ("$1/2$", &["LaTeX"]),
        ("seq(2^{-k})", &["braces", "2^(-k)"]),
        ("x_{1}", &["braces", "x[1]"]),
        ("√x", &["sqrt(x)"]),
        ("1/√2", &["sqrt(2)"]),
        ("[1, 1/2, ...]", &["dots", "seq(1/k)"]),
        ("(1, 1/2, …)", &["dots", "seq(1/k)"]),
        ("[1, 2, 3...]", &["dots", "seq(1/k)"]),
        (r"[1, \ldots]", &["seq(1/k)"]),
    ] {
        let error = Reader::new().evaluate(expr, "l2").expect_err(expr);
        assert_has(&error.to_string(), parts);
    }
}

#[test]
fn in_a_problem_file() {
    let read = |value: &str| ProblemFile::parse(&format!("space = 'l2'\nvi.operator = {value}"));
    for (value, parts) in [
        (
            r#""x - seq(\frac{1}{k})""#,
            &[r"`\frac` is LaTeX", "1/k"][..],
        ),
        (r#""\frac12 * x""#, &[r"`\frac` is LaTeX"]),
        (r#""2 \times x""#, &[r"`\times` is LaTeX", "write *"]),
        (r#""\beta * x""#, &[r"`\beta` is LaTeX", "write beta"]),
        (r#""\tau * x""#, &[r"\tau", "write tau"]),
        (r#""\tan(x)""#, &[r"\tan", "tan(…)"]),
        (r#""\sqrt{2} * x""#, &["sqrt(a)"]),
        (r#""\\frac{1}{2} * x""#, &["LaTeX", "1/k"]),
        ("[1, 1/2, ...]", &["in quotes", "seq(1/k)"]),
        ("[1, 0.5, …]", &["in quotes", "seq(1/k)"]),
    ] {
        assert_has(&read(value).err().expect(value).to_string(), parts);
    }
    // A name after a tab is still a name.
    assert!(read("\"√(2) *\\tan * x\"\nlet.an = 2").is_ok());
}
