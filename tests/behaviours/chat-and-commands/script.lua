api_version = "1.12.0.0"

function OnChat(_, message)
  return message ~= "rude"
end

function OnCommand(player, command)
  if command == "mine" then
    execute_command("kills 1 +1", player, true)
    return false
  end
end

function OnScriptLoad()
  register_callback(cb.EVENT_CHAT, "OnChat")
  register_callback(cb.EVENT_COMMAND, "OnCommand")
end
