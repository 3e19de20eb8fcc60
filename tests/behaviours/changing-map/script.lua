api_version = "1.12.0.0"

function Show()
  print(get_var(0, "$gt $map $pn"), lookup_tag("matg", "globals\\globals") ~= 0)
end

function OnScriptLoad()
  Show()
  register_callback(cb.EVENT_GAME_START, "Show")
  register_callback(cb.EVENT_GAME_END, "Show")
  register_callback(cb.EVENT_MAP_RESET, "Show")
end
