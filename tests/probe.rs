//! The probe that owners of real servers run tells each guess from its opposite.

use std::cell::RefCell;
use std::rc::Rc;

use sappsim::{Launch, Newcomer, Options, Output, Record, Sim};
use sappsim_sapp::{ChatChannel, Guess};

use crate::REPOSITORY;

/// Does all that the probe asks for, and gives its answers.
fn answers(reversed_guess: Option<Guess>) -> Vec<String> {
    let lines = Rc::new(RefCell::new(Vec::new()));
    let heard = lines.clone();
    let launch = Launch::new(move |record: Record| {
        if let Output::Console { text, .. } = record.output {
            heard.borrow_mut().extend(text.strip_prefix("PROBE ").map(String::from));
        }
    });
    let options = Options {
        map: Some(format!("{REPOSITORY}/tests/specs/yard.toml")),
        variant: Some("king".into()),
        ..Options::default()
    };
    let files = vec![
        ("sapp/lua/probe.lua".into(), include_bytes!("../probe/probe.lua").into()),
        ("sapp/events.txt".into(), b"event_custom $ename:ask $pn 'cevent bare'".into()),
    ];
    let sim = Sim::new(&sappsim::library(), &options, Launch { reversed_guess, files, ..launch });
    sim.start_game().unwrap();
    let type_in = |line: &str| {
        sim.server.console(line);
        sim.wait(10.0);
    };
    type_in("lua_load probe");
    let [first, _] = [(); 2].map(|()| sim.server.join(Newcomer::default()).unwrap());
    ["probe act", "sim_kill 1 2", "sim_leave 2"].into_iter().for_each(type_in);
    sim.clients().quit_while_loading(Newcomer::default()).unwrap();
    type_in("probe cancelled");
    ["/", "/probe slash"]
        .into_iter()
        .for_each(|it| sim.server.chat(first, it, ChatChannel::Global));
    assert!(sim.walk_to(first, glam::vec3(0.0, -20.0, 0.0)), "the hill is there");
    sim.wait(10.0);
    [
        "probe map",
        "probe",
        "probe bare",
        "sv_map bloodgulch ctf",
        "probe",
        "probe reset",
        "probe spawn",
        "lua_unload probe",
        "lua_load probe",
        "probe reloaded",
    ]
    .into_iter()
    .for_each(type_in);
    lines.take()
}

#[test]
fn every_guess_is_answered_as_it_is_played() {
    for reversed in Guess::ALL.iter().copied().map(Some).chain([None]) {
        let answers = answers(reversed);
        for &guess in Guess::ALL {
            let verdict = if reversed == Some(guess) { "DIFFERENT" } else { "as assumed" };
            let expected = format!("{}: {verdict}", guess.name());
            assert!(answers.iter().any(|it| it.starts_with(&expected)), "{expected}: {answers:#?}");
        }
    }
}
