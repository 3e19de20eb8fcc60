//! The places in the server's code that scripts find by signature.
//!
//! We hold none of the executable. Each site is the signature's own bytes, with its operand
//! pointing at our live data and no-ops in the other gaps.

use std::sync::LazyLock;

use super::Image;
use crate::layout::variant;
use crate::{Address, Edition, Memory};

const NO_OP: u8 = 0x90;
/// Some patches reach a little past their signature.
const PADDING: usize = 16;
/// Where the sites whose real address is not known are put, one after another.
const SPARE_CODE: Address = Address(0x40_2000);
const SPARE_STRIDE: u32 = 0x80;

/// Code whose patching changes the simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    DeathMessages,
    GrenadeUse,
    AmmoUse,
}

/// An offset into the code, and the address that stands there.
type Operand = (usize, fn(&Image) -> Address);

struct Signature {
    pattern: &'static str,
    /// The address on CE and on PC, where it is known.
    address: Option<[u32; 2]>,
    operand: Option<Operand>,
    ce_only: bool,
    site: Option<Site>,
}

impl Signature {
    const fn pointer(pattern: &'static str, offset: usize, target: fn(&Image) -> Address) -> Self {
        Self { pattern, address: None, operand: Some((offset, target)), ce_only: false, site: None }
    }

    const fn patch(pattern: &'static str, address: [u32; 2], site: Option<Site>) -> Self {
        Self { pattern, address: Some(address), operand: None, ce_only: false, site }
    }
}

#[rustfmt::skip]
const SIGNATURES: &[Signature] = &[
    Signature {
        address: Some([0x40_11A2, 0x40_11E2]),
        ..Signature::pointer("8B0D????????8B513425FFFF00008D", 2, |i| i.object_table_pointer)
    },
    Signature::pointer("68??????008D54245468", 1, |i| i.profile_path),
    Signature::pointer("F3ABA1????????BA????????C740??????????E8????????668B0D", 3, |i| i.server),
    Signature::pointer("8B3C85????????3BF9741FE8????????8B8E2C0200008B4610", 3, |i| i.ctf),
    Signature::pointer("8B510C6A018915????????E8????????83C404", 7, |i| i.reset_tick),
    Signature::pointer("33C0BF??????00F3AB881D", 3, |i| i.statistics),
    Signature::pointer("8B2D????????807D0000C644240600", 2, |i| i.game_time_pointer),
    Signature::pointer("A1????????8B480C894D00", 1, |i| i.game_time_pointer),
    Signature { ce_only: true, ..Signature::pointer("B9360000008BF3BF78545F00", 8, |i| i.variant) },
    Signature::pointer("8B0D????????83C8FF85C97E17", 2, |i| i.variant + variant::TIME_LIMIT.offset),
    Signature::pointer("BF??????00F3ABB952000000", 1, |i| i.race),
    Signature::pointer("B8????????E8??000000A1????????55", 1, |i| i.rcon_failure_text),
    Signature::pointer("C705????????03??????75??C6", 2, |i| i.game_over_stage),
    Signature::pointer("C3D905????????D864240CD915????????D81D", 3, |i| i.post_game_timers[0]),
    Signature::pointer("74??D905????????D864240CD915????????D81D", 4, |i| i.post_game_timers[1]),
    Signature::pointer("0000BE??????005657C605", 3, |i| i.executable_path),
    Signature::pointer("7740BA??????008D9B000000008A01", 3, |i| i.rcon_password),
    Signature::pointer("B8??????00E8??????0032C983F813", 1, |i| i.map_name),
    Signature { ce_only: true, ..Signature::pointer("B9360000008D74240CBF", 10, |i| i.variant_copy) },
    Signature::pointer("803D????????01741533C0EB", 2, |i| i.client_side_projectiles),
    Signature::patch("8B42348A8C28D500000084C9", [0x45_BD0A, 0x47_F60A], Some(Site::DeathMessages)),
    Signature::patch("7F05B9010000008808404E", [0x51_4C48, 0x57_7C68], Some(Site::GrenadeUse)),
    Signature::patch("84C975408B0D????????85C9", [0x52_0217, 0x58_3867], Some(Site::AmmoUse)),
    // These change only what clients are sent: team colours and network encodings.
    Signature::patch("741F8B482085C9750C", [0x45_E92E, 0x48_281E], None),
    Signature::patch("41348B702CB0017411C741240000803F", [0x49_8660, 0x4C_6690], None),
    Signature::patch(
        "44243F00B9210000008D7C2448F3A58A0D??????00528D44243C508D8424D800",
        [0x4C_B2E0, 0x51_5210],
        None,
    ),
    Signature::patch("E9E60000008A0D", [0x4C_F370, 0x51_9280], None),
    // The manual's example.
    Signature { pattern: "83EC??568BF0A0????????84C00F84", address: None, operand: None, ce_only: false, site: None },
];

/// Known to be absent from the real code until a script patches it in.
const PATCHED_FORMS: [&str; 1] = ["EB1F8B482085C9750C"];

/// A byte signature, where `None` stands for any byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Vec<Option<u8>>);

impl Pattern {
    /// Reads pairs of hex digits or `??`.
    pub fn parse(text: &str) -> Option<Self> {
        let digit = |byte: u8| char::from(byte).to_digit(16);
        let pair = |pair: &[u8]| match *pair {
            [b'?', b'?'] => Some(None),
            [high, low] => Some(Some((digit(high)? * 16 + digit(low)?) as u8)),
            _ => None,
        };
        let bytes: Vec<_> = text.as_bytes().chunks(2).map(pair).collect::<Option<_>>()?;
        (!bytes.is_empty()).then_some(Self(bytes))
    }

    fn find_in(&self, code: &[u8]) -> Option<usize> {
        code.windows(self.0.len()).position(|window| {
            self.0.iter().zip(window).all(|(wanted, byte)| wanted.is_none_or(|it| it == *byte))
        })
    }
}

/// The answer to a signature scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    Found(Address),
    /// A real server would not find it either.
    Absent,
    /// It may be in the real code, but not in the parts that we lay out.
    Unknown,
}

impl Signature {
    fn parsed(&self) -> Pattern {
        Pattern::parse(self.pattern).expect("the table holds valid patterns")
    }

    fn code(&self, image: &Image) -> Vec<u8> {
        let mut code: Vec<u8> = self.parsed().0.iter().map(|byte| byte.unwrap_or(NO_OP)).collect();
        code.resize(code.len() + PADDING, NO_OP);
        if let Some((offset, target)) = self.operand {
            code[offset..offset + 4].copy_from_slice(&target(image).0.to_le_bytes());
        }
        code
    }

    fn code_length(&self) -> usize {
        self.pattern.len() / 2 + PADDING
    }
}

fn placed(edition: Edition) -> impl Iterator<Item = (Address, &'static Signature)> {
    (0..).zip(SIGNATURES).filter(move |(_, it)| edition == Edition::Ce || !it.ce_only).map(
        move |(index, signature)| match signature.address {
            Some([ce, pc]) => (Address(edition.pick(ce, pc)), signature),
            None => (SPARE_CODE + index * SPARE_STRIDE, signature),
        },
    )
}

type Code = (Address, Vec<u8>, Option<Site>);

fn original_code(edition: Edition) -> &'static [Code] {
    static CODE: LazyLock<[Vec<Code>; 2]> = LazyLock::new(|| {
        Edition::ALL.map(|edition| {
            placed(edition).map(|(at, it)| (at, it.code(Image::of(edition)), it.site)).collect()
        })
    });
    &CODE[edition as usize]
}

pub(super) fn install(image: &Image, memory: &mut Memory) {
    for (address, code, _) in original_code(image.edition) {
        memory.write_bytes(*address, code);
        memory.mark_modelled(*address, code.len() as u32);
    }
}

impl Image {
    /// Finds the first match in the code as it is now, patches included.
    pub fn scan(&self, memory: &Memory, pattern: &Pattern) -> Scan {
        let matches = placed(self.edition).filter_map(|(address, signature)| {
            let offset = pattern.find_in(&memory.read_bytes(address, signature.code_length()))?;
            Some(address + offset as u32)
        });
        let is_known = || {
            SIGNATURES
                .iter()
                .any(|it| it.parsed() == *pattern || pattern.find_in(&it.code(self)).is_some())
                || PATCHED_FORMS.iter().any(|form| Pattern::parse(form).as_ref() == Some(pattern))
        };
        match matches.min() {
            Some(address) => Scan::Found(address),
            None if is_known() => Scan::Absent,
            None => Scan::Unknown,
        }
    }

    /// Whether a script has overwritten the code at `site`.
    pub fn is_patched(&self, memory: &Memory, site: Site) -> bool {
        let mut sites = original_code(self.edition).iter().filter(|it| it.2 == Some(site));
        sites.any(|(address, code, _)| !memory.holds(*address, code))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn installed(edition: Edition) -> (&'static Image, Memory) {
        let mut memory = Memory::default();
        Image::of(edition).install(&mut memory);
        (Image::of(edition), memory)
    }

    #[test]
    fn each_signature_finds_its_own_site_first() {
        for edition in Edition::ALL {
            let (image, memory) = installed(edition);
            for (address, signature) in placed(edition) {
                let found = image.scan(&memory, &signature.parsed());
                assert_eq!(found, Scan::Found(address), "{}", signature.pattern);
            }
        }
    }

    #[test]
    fn a_scan_tells_absent_from_unknown() {
        let (image, memory) = installed(Edition::Pc);
        let scan = |text| image.scan(&memory, &Pattern::parse(text).unwrap());
        assert_eq!(scan("B9360000008BF3BF78545F00"), Scan::Absent);
        assert_eq!(scan("eb1f8b482085c9750c"), Scan::Absent);
        assert_eq!(scan("8B68??8BC599F7FB"), Scan::Unknown);
        assert!(matches!(scan("83EC??568BF0A0????????84C00F84"), Scan::Found(_)));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases())]

        #[test]
        fn patterns_read_back_and_find_themselves(bytes in prop::collection::vec(any::<Option<u8>>(), 1..20)) {
            let text: String = bytes.iter().map(|b| b.map_or("??".into(), |b| format!("{b:02X}"))).collect();
            let pattern = Pattern::parse(&text).unwrap();
            let code: Vec<u8> = bytes.iter().map(|b| b.unwrap_or(7)).collect();
            prop_assert_eq!(pattern.find_in(&code), Some(0));
            prop_assert_eq!(pattern.0, bytes);
            prop_assert_eq!(Pattern::parse(&text[1..]), None);
        }
    }
}
