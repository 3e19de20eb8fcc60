//! Whether a script may touch an address, and the account of it when it may not.

use sappsim_halo::image::{self, Access, Image};
use sappsim_halo::layout::{object, player};
use sappsim_halo::{Address, Edition, Memory, ObjectId, TagClass, TagId, tags};
use sappsim_sapp::{Halt, Kind};
use sappsim_world::State;

use super::Context;
use crate::raw::native::{Outcome, one};
use crate::script::blame::Zero;

/// No struct is longer, so an address this near to an ID is that ID plus an offset.
const MAX_OFFSET: u32 = 0x1000;
const MAX_TAG_OFFSET: u32 = 0x2000;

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
        let done = self.server.with(|state| {
            match state.image.access(address, size.try_into().unwrap_or(u32::MAX)) {
                Access::Unmapped => Err(Access::Unmapped),
                Access::ReadOnly if intent == Intent::Write && !is_safe => Err(Access::ReadOnly),
                access => {
                    if access == Access::ReadOnly && intent == Intent::Write {
                        self.script.leftovers.borrow_mut().note_patch(state, address, size);
                    }
                    Ok((action(&mut state.memory, address), state.memory.is_modelled(address)))
                }
            }
        });
        match done {
            Ok((value, is_modelled)) => {
                if !is_modelled {
                    self.note_unmodelled(intent, address, size);
                }
                Ok(Some(value))
            }
            Err(_) if is_safe => Ok(None),
            Err(access) => Err(self.crash(whole, access)),
        }
    }

    #[cold]
    fn note_unmodelled(&self, intent: Intent, address: Address, size: usize) {
        let is_blank = self
            .server
            .with(|state| state.memory.read_bytes(address, size).iter().all(|&byte| byte == 0));
        if intent == Intent::Read && is_blank {
            self.script.blame().note_blank_read(address, size == 4 && self.name != "read_float");
        }
        if !self.host.unmodelled_seen.borrow_mut().insert(address) {
            return;
        }
        let (owner, place) = self.server.with(|state| describe(state, address));
        // Scripts rewrite a tag in dozens of places, and one warning says it all.
        if owner == address || self.host.unmodelled_seen.borrow_mut().insert(owner) {
            let effect = match intent {
                Intent::Read => "it reads as 0 until it is written",
                Intent::Write => "the value is kept, and has no effect",
            };
            self.server.report(
                Kind::UnmodelledMemory,
                format!("{} at {place} is not simulated: {effect}", self.name),
            );
        }
    }

    /// Stops the server, reports why, and returns the error that carries the script out.
    #[cold]
    fn crash(&self, whole: i64, access: Access) -> String {
        let address = Address(whole as u32);
        let mut kind = Kind::Crash;
        let cause = if access == Access::ReadOnly {
            "that is the server's code, which can only be written after safe_write(true)".into()
        } else if whole >= u32::MAX.into() && address.0 < MAX_OFFSET || address.0 == u32::MAX {
            "0xFFFFFFFF, the ID that means none, was used as an address".into()
        } else if address < image::BASE {
            match self.script.blame().suspect_zero() {
                Some((zero, is_recent)) => {
                    kind = if zero.is_our_gap() { Kind::AfterUnsupported } else { kind };
                    format!(
                        "{}{}",
                        if is_recent { "" } else { "probably, in an earlier call, " },
                        zero.describe()
                    )
                }
                None => {
                    "this looks like an offset from 0 or from an index, and not from an address"
                        .into()
                }
            }
        } else {
            self.server.with(|state| guess_origin(state, address))
        };
        self.server.report(kind, format!("{} at {address}: {cause}", self.name));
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

/// Names an address by what it is inside. Also gives the entry of its tag, or else itself.
fn describe(state: &State, address: Address) -> (Address, String) {
    let tags = state.memory.tags();
    let offset_in =
        |start: Address, size: u32| address.0.checked_sub(start.0).filter(|&offset| offset < size);
    let in_object =
        state.all_objects().find_map(|it| Some((it, offset_in(it.address, it.size())?)));
    let in_player = state.players().find_map(|it| offset_in(it.address, player::SIZE));
    let in_tag =
        tags.ids().filter_map(|id| Some((offset_in(tags.data(id)?, MAX_TAG_OFFSET)?, id))).min();
    match (in_object, in_player, in_tag) {
        (Some((found, offset)), ..) => {
            let path = tags.path(state.get(found, object::TAG)).unwrap_or_default();
            (address, format!("{}+0x{offset:X} ({path})", found.kind.name()))
        }
        (_, Some(offset), _) => (address, format!("player+0x{offset:X}")),
        (.., Some((offset, id))) => {
            let (class, path) =
                (tags.class(id).unwrap_or(TagClass::NONE), tags.path(id).unwrap_or_default());
            (
                tags.entry(id).unwrap_or(address),
                format!("+0x{offset:X} of the tag {class} '{path}'"),
            )
        }
        _ if tags::SPACE.contains(&address) => (address, format!("{address}, in tag data,")),
        _ => (address, address.to_string()),
    }
}
