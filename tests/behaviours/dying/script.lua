api_version = "1.12.0.0"

function OnDie(victim, killer)
  print(type(killer), get_var(killer, "$score"), player_alive(victim), get_dynamic_player(victim) ~= 0)
  write_dword(get_player(victim) + 0x2C, 2)
end

function OnScriptLoad()
  register_callback(cb.EVENT_DIE, "OnDie")
end
