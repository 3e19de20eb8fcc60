api_version = "1.12.0.0"

function OnDie(victim)
  print("entering", victim)
  kill(victim + 1)
  execute_command("k " .. victim)
  print("leaving", victim)
end

function OnExit(player)
  exit_vehicle(player)
  print("still seated", read_dword(get_dynamic_player(player) + 0x11C) ~= 0xFFFFFFFF)
end

function OnScriptLoad()
  register_callback(cb.EVENT_DIE, "OnDie")
  register_callback(cb.EVENT_VEHICLE_EXIT, "OnExit")
end
