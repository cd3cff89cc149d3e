//! The bundled numerical sections, at small sizes. The figures are those of transcriptions in NumPy on
//! the same random data, with the convolution of SciPy and the PSNR and SSIM of scikit-image.

use crate::{Folder, assert_has};

/// The figures have 12 digits, and an error near 1e-6 magnifies the rounding of the iterates.
const TOLERANCE: f64 = 1e-8;

/// Compares each run's iterations, and then the norm of its last point and its `measures`.
#[track_caller]
fn assert_runs(
    name: &str,
    options: &[&str],
    status: &str,
    measures: &[&str],
    expected: &[(usize, &[f64])],
) -> Folder {
    let folder = Folder::example(name);
    let arguments = [&["compare", "p.toml", "--out", "."], options].concat();
    let answer = folder.json(&arguments, 0);
    let runs = answer["runs"].as_array().unwrap();
    assert_eq!(runs.len(), expected.len());
    for (run, (iterations, figures)) in runs.iter().zip(expected) {
        assert!(
            run["status"] == status && run["iterations"] == *iterations,
            "{run}"
        );
        let found =
            std::iter::once(&run["norm"]).chain(measures.iter().map(|name| &run["measures"][name]));
        for (found, figure) in found.zip(*figures) {
            let ratio = found.as_f64().unwrap() / figure;
            assert!(
                (ratio - 1.0).abs() < TOLERANCE,
                "{}: {found}, not {figure}",
                run["label"]
            );
        }
    }
    folder
}

#[test]
fn compressed_sensing() {
    let folder = assert_runs(
        "compressed-sensing",
        &["--set=rows=16", "--set=columns=32", "--set=count=2"],
        "condition-met",
        &["error", "quality"],
        &[
            (153, &[1.409338171931, 9.58227357861e-7, 48.1441145132]),
            (89, &[1.409409509672, 9.05596629469e-7, 48.3894521989]),
            (60, &[1.409100327327, 9.83640061233e-7, 48.0304380917]),
        ],
    );
    assert_has(&folder.read("summary.tex"), &["SNR (dB)"]);
}

#[test]
fn deblurring() {
    let measures = ["PSNR", "SSIM", "fit"];
    assert_runs(
        "deblurring",
        &["--set=m=16", "--set=blur=gaussian(9, 2)"],
        "completed",
        &measures,
        &[
            (
                60,
                &[5.987006427292, 13.6122756343, 0.412155617907, 2.70231890801],
            ),
            (
                60,
                &[5.970371417795, 13.5747292154, 0.397504689521, 3.02439400616],
            ),
            (
                60,
                &[6.080630435316, 13.9053795023, 0.510966169419, 1.451296727],
            ),
            (
                60,
                &[6.039050235296, 13.779666355, 0.469245907454, 1.72502190268],
            ),
        ],
    );
    // This kernel is no mirror image of itself, so the blur differs from its adjoint at the edges.
    let folder = assert_runs(
        "deblurring",
        &["--set=m=16", "--set=blur=motion(11, 30)"],
        "completed",
        &measures,
        &[
            (
                60,
                &[6.087020740948, 15.1343479767, 0.636819380625, 5.4549811786],
            ),
            (
                60,
                &[6.054141395079, 14.8228849755, 0.604152908603, 6.07002137989],
            ),
            (
                60,
                &[6.512694614558, 19.1254615756, 0.876503316804, 1.83566616365],
            ),
            (
                60,
                &[6.267565183646, 16.8385128032, 0.773051565844, 3.2487811955],
            ),
        ],
    );
    assert_has(
        &folder.read("case-1-pictures.svg"),
        &["FISTA", "PSNR = 19.13"],
    );
}

#[test]
fn split_inclusion() {
    let sets = ["--set=m=6", "--set=r=0.05"];
    // The two adaptive step sizes magnify rounding errors, so later iterates agree in fewer digits.
    let folder = assert_runs(
        "split-inclusion",
        &[sets[0], sets[1], "--max-iterations=40"],
        "iteration-limit",
        &["gap", "error"],
        &[
            (40, &[7.700226399239, 2.46974973255, 5.44164902791]),
            (40, &[7.535297384442, 1.80717372251, 5.37345646344]),
            (40, &[7.181842051401, 2.03688070318, 5.11855019112]),
        ],
    );
    let answer = folder.json(&["compare", "p.toml", sets[0], sets[1]], 0);
    assert_eq!(answer["runs"][1]["iterations"], 807);
    for run in answer["runs"].as_array().unwrap() {
        let error = run["measures"]["error"].as_f64().unwrap();
        assert!(run["status"] == "condition-met" && error < 2e-5, "{run}");
    }
}
