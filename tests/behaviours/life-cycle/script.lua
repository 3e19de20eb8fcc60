api_version = "1.12.0.0"

local load_count = 0
print("top level", type(say), type(cb))

function OnAlive(player)
  print("alive", player)
end

function OnScriptLoad()
  load_count = load_count + 1
  print("loaded", load_count)
  register_callback(cb.EVENT_ALIVE, "OnAlive")
  timer(1500, "cprint", "the timer")
end

function OnScriptUnload()
  say_all("unloading")
end
