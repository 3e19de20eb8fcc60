//! Writes values as Lua source.

use sappsim_halo::text;

/// A Lua string of these bytes, in ASCII.
pub fn lua_string(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03}"),
    };
    format!("\"{}\"", bytes.iter().map(escape).collect::<String>())
}

/// A Lua string of the bytes that the server gets when a player types `text`.
pub fn typed_string(text: &str) -> String {
    lua_string(text.as_bytes())
}

/// The bytes that a script would pass to the API.
pub fn api_string(text: &str) -> String {
    lua_string(&text::to_ansi(text))
}

/// A table of options, to follow other arguments. With no field it is left out.
pub fn trailing_table(fields: &[String]) -> String {
    if fields.is_empty() { String::new() } else { format!(", {{ {} }}", fields.join(", ")) }
}
