//! Gives types to LuaJIT's errors, which are only text. No other code reads their wording.

use sappsim_findings::Symptom;

/// `message` is without the file and line that Lua puts in front.
pub fn symptom(message: &str) -> Symptom {
    if let Some(rest) = message.strip_prefix("attempt to call global '") {
        return Symptom::UncallableGlobal(rest.split('\'').next().unwrap_or_default().into());
    }
    if message.starts_with("loop or previous error loading module") {
        return Symptom::BrokenModule;
    }
    if message.contains("a nil value") || message.contains("got nil") {
        return Symptom::NilValue;
    }
    if message.contains("nil") { Symptom::OtherNil } else { Symptom::Other }
}

/// Functions of other versions of Lua, which SAPP's LuaJIT lacks, and what to use there.
const REPLACEMENTS: [(&str, &str); 5] = [
    ("gfind", "string.gmatch"),
    ("mod", "math.fmod or %"),
    ("pack", "{ ... }"),
    ("tointeger", "math.floor"),
    ("unpack", "unpack"),
];

/// What to add to an error about calling one of those. `source` is the line that has it.
pub fn replacement_hint(message: &str, source: &str) -> Option<String> {
    let (_, called) = message.strip_prefix("attempt to call ")?.split_once('\'')?;
    let (name, replacement) =
        REPLACEMENTS.iter().find(|(name, _)| called.starts_with(&format!("{name}'")))?;
    let mut spellings =
        ["math.", "string.", "table."].iter().map(|library| format!("{library}{name}"));
    let is_library_call = spellings.any(|it| source.contains(&it)) || *name == "gfind";
    is_library_call.then(|| format!(" (SAPP's Lua has no '{name}' there: use {replacement})"))
}

/// A module's syntax error comes inside a message of `require`. This gives the inner one.
pub fn module_syntax_error(message: &str) -> Option<&str> {
    let (_, inner) = message.strip_prefix("error loading module")?.split_once("\n\t")?;
    Some(inner)
}

pub const OUT_OF_MEMORY: &[u8] = b"not enough memory";

pub fn is_out_of_memory(raw_message: &[u8]) -> bool {
    raw_message.ends_with(OUT_OF_MEMORY)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The errors come from LuaJIT itself, so a change in its wording fails here.
    fn symptom_of(code: &str) -> Symptom {
        let runner =
            "local _, text = pcall(loadstring((...), '=')) return (text:gsub('^:1: ', ''))";
        let message: String = crate::raw::new_state().load(runner).call(code).unwrap();
        symptom(&message)
    }

    #[test]
    fn errors_get_their_symptoms() {
        for code in ["local t = {} t.a.b = 1", "return 1 + x", "ipairs(nil)", "({}):greet()"] {
            assert_eq!(symptom_of(code), Symptom::NilValue, "{code}");
        }
        assert_eq!(symptom_of("local t = {} t[x] = 1"), Symptom::OtherNil);
        assert_eq!(symptom_of("sayy()"), Symptom::UncallableGlobal("sayy".into()));
        assert_eq!(symptom_of("return 'a' .. {}"), Symptom::Other);
    }
}
