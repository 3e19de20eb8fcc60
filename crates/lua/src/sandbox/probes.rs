//! Gives a state's chunks probes, and passes what they report on to the coverage.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use mlua::{BString, Function, Lua, Table};
use sappsim_findings::Kind;
use sappsim_halo::text;

use super::{Shared, own_chunk};
use crate::bytecode::{self, Dump, Instrumented};
use crate::raw::native::{self, Arguments, Outcome, nothing, one};
use crate::raw::{self, watchdog};
use crate::{Comparison, Coverage, Oddity, Probe, Relation};

/// Nobody types a longer string, and no name is one.
const MAX_COMPARED_BYTES: usize = 200;

pub struct Probes {
    coverage: Rc<Coverage>,
    with_probes: Function,
    reset: Function,
    /// The coverage's epoch when the probes were last reset.
    epoch: Cell<u32>,
}

/// A chunk of this state that has probes.
struct ProbedChunk {
    file: u32,
    is_entry_script: bool,
    code: Rc<Instrumented>,
}

impl Probes {
    /// `entry_script` is the file that the state is for.
    pub(super) fn install(
        lua: &Lua,
        natives: &Table,
        shared: &Rc<Shared>,
        entry_script: &Arc<str>,
        coverage: Rc<Coverage>,
    ) -> mlua::Result<Self> {
        let chunks = Rc::new(RefCell::new(Vec::new()));
        let instrument = {
            let (shared, chunks, coverage) = (shared.clone(), chunks.clone(), coverage.clone());
            let entry_script = entry_script.clone();
            move |lua: &Lua, (chunk, name): (Function, BString)| {
                // A file that is not on the user's disk has no place in a report.
                let file = shared.sources.file_of(&name).filter(|file| Path::new(file).is_file());
                let (Some(file), Some(code)) = (file, instrumented(&chunk)) else {
                    return Ok((None, 0, 0));
                };
                let probed = lua.load(&code.bytecode).into_function()?;
                raw::share_table_constants(lua, &probed, &chunk)?;
                let table_size = code.table_size;
                let is_entry_script = *file == *entry_script;
                let mut chunks = chunks.borrow_mut();
                chunks.push(ProbedChunk {
                    file: coverage.add_file(file.as_ref()),
                    is_entry_script,
                    code,
                });
                Ok((Some(probed), chunks.len() - 1, table_size))
            }
        };
        natives.raw_set("instrument", lua.create_function(instrument)?)?;
        let (own, own_chunks) = (coverage.clone(), chunks.clone());
        let on_oddity = move |arguments: &Arguments| noticed(&own, &own_chunks.borrow(), arguments);
        natives.raw_set("noticed", native::function(lua, on_oddity)?)?;
        let own = coverage.clone();
        let on_probe = move |arguments: &Arguments| reached(&own, &chunks.borrow(), arguments);
        natives.raw_set("reached", native::function(lua, on_probe)?)?;
        let own = coverage.clone();
        natives.raw_set("compared", native::function(lua, move |it| compared(&own, it))?)?;

        let prelude = own_chunk(lua, include_str!("prelude/probes.lua"))?;
        let reset = prelude.call((natives, coverage.can_trace, Comparison::TRACED_NUMBER))?;
        let epoch = Cell::new(coverage.epoch.get());
        Ok(Self { with_probes: natives.raw_get("with_probes")?, reset, epoch, coverage })
    }

    pub fn add_to(&self, chunk: Function, name: &str) -> mlua::Result<Function> {
        self.with_probes.call((chunk, name))
    }

    /// A new trace needs to hear of every probe again.
    pub fn before_call(&self) {
        let epoch = self.coverage.epoch.get();
        if self.epoch.replace(epoch) != epoch {
            // It fails only when the state is out of memory, which the call will then report.
            _ = self.reset.call::<()>(());
        }
    }
}

/// A script is loaded on hundreds of servers, so the result is kept.
fn instrumented(chunk: &Function) -> Option<Rc<Instrumented>> {
    /// More than this many are made only by a worker that has gone on to other scripts.
    const MAX_KEPT: usize = 500;
    thread_local!(static KEPT: RefCell<HashMap<Vec<u8>, Rc<Instrumented>>> = RefCell::default());
    let bytecode = chunk.dump(false);
    KEPT.with_borrow_mut(|kept| {
        if let Some(code) = kept.get(&bytecode) {
            return Some(code.clone());
        }
        let code = Rc::new(bytecode::instrument(&Dump::read(&bytecode)?));
        if kept.len() >= MAX_KEPT {
            kept.clear();
        }
        kept.insert(bytecode, code.clone());
        Some(code)
    })
}

/// The arguments are the chunk's handle and the entry of its table.
fn reached(coverage: &Coverage, chunks: &[ProbedChunk], arguments: &Arguments) -> Outcome {
    let number = |position| arguments.number(position).unwrap_or(0.0) as u32;
    let Some(chunk) = chunks.get(number(0) as usize) else { return nothing() };
    let Some((segment, line)) = chunk.code.segment_of(number(1)) else { return nothing() };
    coverage.record(Probe { file: chunk.file, number: segment });
    if chunk.is_entry_script {
        watchdog::note_new_line(line);
    }
    nothing()
}

/// The arguments are the chunk's handle, the entry of its table and the oddity's number.
fn noticed(coverage: &Coverage, chunks: &[ProbedChunk], arguments: &Arguments) -> Outcome {
    let number = |position| arguments.number(position).unwrap_or(0.0) as u32;
    let Some(chunk) = chunks.get(number(0) as usize) else { return nothing() };
    let Some(line) = chunk.code.line_of_recorder(number(1)) else { return nothing() };
    let kind = if number(2) == 0 { Kind::StringAsNumber } else { Kind::TableWithHoles };
    coverage.record_oddity(Oddity { file: chunk.file, line, kind });
    nothing()
}

/// The arguments are the relation's number and the two values. Says whether a trace is running.
fn compared(coverage: &Coverage, arguments: &Arguments) -> Outcome {
    if !coverage.is_tracing() {
        return one(false);
    }
    let relation = match arguments.number(0).unwrap_or(0.0) as u8 {
        0 => Relation::Equal,
        1 => Relation::Key,
        _ => Relation::Pattern,
    };
    let operand = |position| {
        let bytes = arguments.bytes(position).filter(|it| it.len() <= MAX_COMPARED_BYTES)?;
        Some(text::from_ansi(bytes).into_owned())
    };
    if let (Some(value), Some(other)) = (operand(1), operand(2)) {
        coverage.record_comparison(Comparison { relation, value, other });
    }
    one(true)
}
