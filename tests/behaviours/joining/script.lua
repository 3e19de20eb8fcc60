api_version = "1.12.0.0"

function Show(player)
  print(get_var(player, "$name $ip $pn"), player_present(player), player_alive(player))
end

function OnPrejoin(player)
  Show(player)
  if get_var(player, "$name") == "Unwanted" then
    execute_command("sv_kick " .. player)
  end
end

function OnPrespawn(player)
  write_vector3d(get_dynamic_player(player) + 0x5C, 1, 2, 3)
end

function OnScriptLoad()
  register_callback(cb.EVENT_PREJOIN, "OnPrejoin")
  register_callback(cb.EVENT_JOIN, "Show")
  register_callback(cb.EVENT_PRESPAWN, "OnPrespawn")
  register_callback(cb.EVENT_SPAWN, "Show")
  register_callback(cb.EVENT_LEAVE, "Show")
end
