//! Whether a script may touch an address, and the account of it when it may not.

use std::ops::Range;

use sappsim_findings::{Finding, Gap, Symptom};
use sappsim_halo::image::{self, Access, Image};
use sappsim_halo::layout::{object, player};
use sappsim_halo::{Address, Edition, Memory, ObjectId, TagClass, TagId, tags};
use sappsim_sapp::{Halt, Kind};
use sappsim_world::State;

use super::Context;
use crate::inspect::Deed;
use crate::raw::native::{Outcome, one};
use crate::script::blame::Zero;

/// No struct is longer, so an address this near to an ID is that ID plus an offset.
const MAX_OFFSET: u32 = 0x1000;
const MAX_TAG_OFFSET: u32 = 0x2000;
/// Where Windows usually puts the main thread's stack of a 32-bit program.
const STACK: Range<Address> = Address(0x12_0000)..Address(0x1A_0000);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Read,
    Write,
}

impl Context<'_> {
    /// Gives the script 0 for an address, and remembers why.
    pub fn zero(&self, reason: Zero) -> Outcome {
        self.script.blame().note_zero(reason);
        one(0)
    }

    /// Runs `action` on `size` bytes at the first argument plus `offset`. A bad address gives
    /// `None` in safe mode, and otherwise crashes the server.
    #[inline]
    pub fn access<T>(
        &self,
        intent: Intent,
        offset: i64,
        size: usize,
        action: impl FnOnce(&mut Memory, Address) -> T,
    ) -> Result<Option<T>, String> {
        let whole = self.integer(0)?.wrapping_add(offset);
        let address = Address(whole as u32);
        let is_safe = if intent == Intent::Read {
            self.host.safe_read.get()
        } else {
            self.host.safe_write.get()
        };
        let access = self
            .server
            .with(|state| state.image.access(address, size.try_into().unwrap_or(u32::MAX)));
        let is_allowed = match access {
            Access::Writable => true,
            Access::ReadOnly => intent == Intent::Read || is_safe,
            Access::Unmapped => STACK.contains(&address),
        };
        if !is_allowed {
            return if is_safe { Ok(None) } else { Err(self.crash(whole, access)) };
        }
        let is_modelled = self.server.with(|state| {
            if access == Access::ReadOnly && intent == Intent::Write {
                self.script.leftovers.borrow_mut().note_patch(state, address, size);
            }
            state.memory.is_modelled(address)
        });
        if !is_modelled {
            self.meet_unmodelled(intent, address, size);
        } else if intent == Intent::Read && tags::made_up::is_made_up(address) {
            self.script.blame().note_read(Gap::MadeUpTag, address);
        }
        let act = || self.server.with(|state| action(&mut state.memory, address));
        let is_heard = intent == Intent::Write && self.host.setup.inspection.on_deed.is_some();
        Ok(Some(if is_heard { self.tell_of_change(address, size, act) } else { act() }))
    }

    fn tell_of_change<T>(&self, address: Address, size: usize, write: impl FnOnce() -> T) -> T {
        let read = || self.server.with(|state| state.memory.read_bytes(address, size));
        let (before, result, after) = (read(), write(), read());
        if before != after && !self.script.file.is_empty() {
            let (function, arguments) = (self.name, self.arguments.values());
            self.host.tell(self.server, || Deed::Write {
                function,
                arguments,
                address: address.0,
                before,
                after,
            });
        }
        result
    }

    #[cold]
    fn meet_unmodelled(&self, intent: Intent, address: Address, size: usize) {
        let is_blank =
            || self.server.with(|state| state.memory.holds(address, &[0; 12][..size.min(12)]));
        if intent == Intent::Read && is_blank() {
            self.read_blank(address, size);
        } else if intent == Intent::Read && self.is_blank_reference(address) {
            self.read_blank_reference(address);
        }
        if self.host.unmodelled_seen.borrow_mut().insert(address) {
            self.report_unmodelled(intent, address);
        }
    }

    fn is_blank_reference(&self, address: Address) -> bool {
        tags::SPACE.contains(&address)
            && self.server.with(|state| state.memory.holds(address, &[0xFF; 2]))
    }

    fn read_blank_reference(&self, address: Address) {
        self.script.blame().note_read(Gap::Memory, address);
        if self.server.gaps.is_answered_otherwise(Gap::Memory) {
            self.server.with(|state| state.memory.write(address, TagId::at(0)));
        }
    }

    fn read_blank(&self, address: Address, size: usize) {
        let is_float = matches!(self.name, "read_float" | "read_vector3d");
        let mut blame = self.script.blame();
        blame.note_read(Gap::Memory, address);
        if size == 4 && !is_float {
            blame.note_zero(Zero::Unmodelled(address));
        }
        if self.server.gaps.is_answered_otherwise(Gap::Memory) {
            let one = if is_float { 1f32.to_le_bytes().repeat(size / 4) } else { vec![1] };
            self.server.with(|state| state.memory.write_bytes(address, &one));
        }
    }

    /// Scripts touch a structure in dozens of places, and one finding says it all.
    fn report_unmodelled(&self, intent: Intent, address: Address) {
        if STACK.contains(&address) {
            let message = format!(
                "{} at {address} is probably in the server's stack, which is not simulated",
                self.name
            );
            return self.server.report(Kind::StackMemory, message);
        }
        let (structure, place) = self.server.with(|state| describe(state, address));
        let is_write = intent == Intent::Write;
        let was_only_written = self.host.unmodelled_structures.borrow().get(&structure).copied();
        if was_only_written.is_some_and(|was_only_written| is_write || !was_only_written) {
            return;
        }
        self.host.unmodelled_structures.borrow_mut().insert(structure.clone(), is_write);
        let effect = match intent {
            Intent::Read if self.is_blank_reference(address) => {
                "it reads as no tag until it is written"
            }
            Intent::Read => "it reads as 0 until it is written",
            Intent::Write => "the value is kept, and has no effect",
        };
        let has_no_map = self.server.with(|state| state.memory.tags().count() == 0);
        let message = if has_no_map && tags::SPACE.contains(&address) {
            format!(
                "{} at {place} comes before any map is loaded: wait for EVENT_GAME_START",
                self.name
            )
        } else {
            format!("{} at {place} is not simulated: {effect}", self.name)
        };
        let finding = self.finding_here(Kind::UnmodelledMemory, message);
        let symptom = Symptom::Structure(structure);
        self.server.report_finding(Finding { symptom, is_pedantic: is_write, ..finding });
    }

    fn finding_here(&self, kind: Kind, message: String) -> Finding {
        self.server.new_finding(kind, message, self.server.scripts().location().unwrap_or_default())
    }

    /// Stops the server, reports why, and returns the error that carries the script out.
    #[cold]
    fn crash(&self, whole: i64, access: Access) -> String {
        let address = Address(whole as u32);
        let is_none_as_address =
            address.0 == u32::MAX || (whole >= u32::MAX.into() && address.0 < MAX_OFFSET);
        let mut zero = None;
        let cause = if access == Access::ReadOnly {
            "that is the server's code, which can only be written after safe_write(true)".into()
        } else if is_none_as_address {
            "0xFFFFFFFF, the ID that means none, was used as an address".into()
        } else if address < image::BASE {
            zero = self.script.blame().suspect_zero();
            match &zero {
                Some((zero, true)) => zero.describe(),
                Some((zero, false)) => format!("probably, in an earlier call, {}", zero.describe()),
                None => {
                    "this looks like an offset from 0 or from an index, and not from an address"
                        .into()
                }
            }
        } else {
            self.server.with(|state| guess_origin(state, address))
        };
        let message = format!("{} at {address}: {cause}", self.name);
        match zero {
            Some((zero, _)) if zero.is_our_gap() => {
                self.server.report(Kind::AfterUnsupported, message)
            }
            Some((zero, true)) if zero.is_about_a_player() => {
                let crash = self.script.examine_crash(self.finding_here(Kind::Crash, message));
                self.server.report_finding(Finding { symptom: Symptom::MissingPlayer, ..crash });
            }
            _ => {
                let crash = self.script.examine_crash(self.finding_here(Kind::Crash, message));
                self.script.report_with_suspects(self.server, crash);
            }
        }
        self.server.halt(Halt::Crashed);
        "the server has crashed".into()
    }
}

fn guess_origin(state: &State, address: Address) -> String {
    let tags = state.memory.tags();
    let mut ids = (0..MAX_OFFSET).map(|offset| address.0.wrapping_sub(offset));
    let other = state.image.edition.pick(Edition::Pc, Edition::Ce);
    if let Some(found) = ids.clone().find_map(|id| state.object(ObjectId(id))) {
        format!(
            "{} is the ID of a {}, and not its address: pass it to get_object_memory",
            found.id,
            found.kind.name()
        )
    } else if let Some(id) =
        ids.find(|&id| TagId(id) == TagId::at(id as u16) && tags.entry(TagId(id)).is_some())
    {
        format!("{} is a tag's ID, and not its address: pass it to lookup_tag", TagId(id))
    } else if address.0 >= 0x8000_0000 {
        "this looks like an ID, and not an address".into()
    } else if Image::of(other).access(address, 1) != Access::Unmapped {
        format!("only the {} server has this address: look at halo_type", other.pick("CE", "PC"))
    } else {
        "the dedicated server has no memory there".into()
    }
}

/// Names the structure that an address is in, and the address by its place there.
fn describe(state: &State, address: Address) -> (String, String) {
    let tags = state.memory.tags();
    let offset_in =
        |start: Address, size: u32| address.0.checked_sub(start.0).filter(|&offset| offset < size);
    let in_object =
        state.all_objects().find_map(|it| Some((it, offset_in(it.address, it.size())?)));
    if let Some((found, offset)) = in_object {
        let kind = found.kind.name();
        let path = tags.path(state.get(found, object::TAG)).unwrap_or_default();
        return (kind.into(), format!("{kind}+0x{offset:X} ({path})"));
    }
    if let Some(offset) = state.players().find_map(|it| offset_in(it.address, player::SIZE)) {
        return ("player".into(), format!("player+0x{offset:X}"));
    }
    let in_tags =
        tags.ids().filter_map(|id| Some((offset_in(tags.data(id)?, MAX_TAG_OFFSET)?, id)));
    if let Some((offset, id)) = in_tags.min() {
        let class = tags.class(id).unwrap_or(TagClass::NONE);
        let path = tags.path(id).unwrap_or_default();
        return (format!("{class} tags"), format!("+0x{offset:X} of the tag {class} '{path}'"));
    }
    if tags::SPACE.contains(&address) {
        return ("tag data".into(), format!("{address}, in tag data,"));
    }
    // Globals that lie close together are usually parts of one structure.
    (Address(address.0 / MAX_OFFSET * MAX_OFFSET).to_string(), address.to_string())
}
