//! Arbitrary input for the readers. Each must answer, with a value or a message.

use crate::file::data;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..Config::default()
    }
}

fn pieces(pieces: &'static str, most: usize) -> impl Strategy<Value = String> {
    let pieces: Vec<&str> = pieces.split('¦').collect();
    prop::collection::vec(prop::sample::select(pieces), 0..most).prop_map(|pieces| pieces.concat())
}

fn read(bytes: &[u8]) {
    match data::read(bytes, &[]) {
        Ok(readings) => {
            assert!(
                readings
                    .vector(Some(2), &mut Vec::new())
                    .iter()
                    .flatten()
                    .all(|value| value.is_finite())
            )
        }
        Err(cause) => assert!(!cause.message.is_empty()),
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_bytes_as_data(bytes in prop::collection::vec(any::<u8>(), 0..60), table in pieces("1¦0¦25¦-¦.¦,¦;¦\t¦ ¦\n¦\n¦\"¦e¦é¦#¦\r¦sep=", 30)) {
        read(&bytes);
        read(table.as_bytes());
        for start in [&b"\x89PNG\r\n\x1a\n"[..], b"\xff\xd8\xff", b"II*\0\x08\0\0\0"] {
            read(&[start, &bytes[..]].concat());
        }
        read(format!("# name: A\n# type: sparse matrix\n# rows: 2\n# columns: 2\n{table}").as_bytes());
        read(&[&[b"MATLAB ", &[0; 118][..], b"\x01IM\x0e\0\0\0\x28\0\0\0"].concat(), &bytes[..]].concat());
        read(&[b"\x93NUMPY\x01\x00", &bytes[..]].concat());
        read(&[b"\x34\0\0\0\x02\0\0\0\x03\0\0\0\0\0\0\0\x02\0\0\0A\0", &bytes[..]].concat());
    }

    #[test]
    fn any_body_under_a_good_header(
        kind in prop::sample::select(&["array real general", "array real skew-symmetric", "coordinate real symmetric", "coordinate pattern general"][..]),
        body in pieces("1 ¦2 ¦0 ¦3\n¦2\n¦-1 ¦99999999999 ¦1e999 ¦%\n", 14),
        shape in pieces("1,¦2,¦0,¦4294967296,¦-1,¦(", 4),
        data in prop::collection::vec(any::<u8>(), 0..5),
    ) {
        read(format!("%%MatrixMarket matrix {kind}\n{body}").as_bytes());
        let header = format!("{{'descr': '<f2', 'fortran_order': True, 'shape': ({shape})}}\n");
        read(&[b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), &data].concat());
    }
}
