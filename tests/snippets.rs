//! How a finding is shown in its source.

use crate::support::{Folder, on};

fn shown(script: &str) -> String {
    Folder::with(&[("a.lua", script)]).run("check a.lua --effort 0").stdout
}

#[test]
fn a_slip_is_underlined_with_its_related_line_and_its_fix() {
    let body = "  local biped = get_dynamic_player(id)\n  if biped then cprint('é') end";
    let expected = "
   --> a.lua:3:6
    |
  2 |   local biped = get_dynamic_player(id)
    |   ------------------------------------ the address is from here
  3 |   if biped then cprint('é') end
    |      ^^^^^
    |
  help: you may have meant
    |
  3 |   if biped ~= 0 then cprint('é') end
    |            ++++
";
    for line_end in ["\n", "\r\n"] {
        let text = shown(&on("JOIN", body).replace('\n', line_end));
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn a_finding_in_play_points_at_the_text_that_it_names() {
    let text = shown(&on("JOIN", "cprint('é' .. get_var(id, '$nane'))"));
    assert!(
        text.contains("a.lua:2:28") && text.contains("2 + cprint('é' .. get_var(id, '$name'))"),
        "{text}"
    );
}

#[test]
fn a_long_line_is_cut_and_its_control_characters_are_not_sent() {
    let padding = "id = id + 0 ".repeat(500);
    let text = shown(&on("JOIN", &format!("{padding} cprint('\u{1B}[2J\u{9B}' .. missing.name)")));
    assert!(text.contains("missing.name") && text.len() < 1500, "{text}");
    assert!(!text.contains(['\u{1B}', '\u{9B}']), "{text}");
}
