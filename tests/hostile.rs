//! Seeded nonsense for everything that takes outside input.
//!
//! A target fails by a panic, an overflow, or a finding of a fault of ours.

#[path = "../fuzz/targets.rs"]
mod targets;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestRunner};

fn feed(target: &str, cases: u32, inputs: impl Strategy<Value = Vec<u8>>) {
    let run = targets::ALL.into_iter().find(|it| it.0 == target).unwrap().1;
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let outcome = TestRunner::new(config).run(&inputs, |bytes| {
        run(&bytes);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn every_function_takes_any_arguments() {
    for function in 0..sappsim_lua::api::functions().count() as u8 {
        let call = (0..9u8, any::<[u8; 8]>())
            .prop_map(move |(count, picks)| [&[function, count], &picks[..count.into()]].concat());
        feed("api", 8, vec(call, 24).prop_map(|calls| calls.concat()));
    }
    feed("api", 100, vec(any::<u8>(), 0..600));
}

#[test]
fn every_command_takes_any_arguments() {
    let numbers = targets::NUMBERS
        .iter()
        .flat_map(|it| ["", ":", "*", "+"].map(|sign| format!("{sign}{it}").into_bytes()));
    let odd = select(numbers.chain(targets::TEXTS.map(Vec::from)).collect::<Vec<_>>());
    let argument = prop_oneof![odd, select(vec![b"1".to_vec(), b"*".to_vec()])];
    for command in sappsim_sapp::commands::all() {
        let line =
            (select(vec!["", "/"]), vec(argument.clone(), 0..=command.usage.split(' ').count()))
                .prop_map(|(prefix, words)| {
                    [format!("{prefix}{} ", command.name()).into(), words.join(&b' ')].concat()
                });
        feed("commands", 3, vec(line, 16).prop_map(|lines| lines.join(&b'\n')));
    }
}

#[test]
fn any_tag_file_loads_soundly_or_is_refused() {
    feed("tags", 400, vec(any::<u8>(), 0..40));
}

#[test]
fn any_memory_can_be_written_before_a_tick() {
    feed("memory", 400, vec(any::<u8>(), 0..1600));
}

#[test]
fn each_parser_takes_any_bytes() {
    for (target, _) in targets::ALL {
        feed(target, 30, vec(any::<u8>(), 0..200));
    }
}
