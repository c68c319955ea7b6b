-- Leases one step of the job that has waited longest for its turn, so that jobs share the workers equally.
local newest_format, lease_ms = tonumber(ARGV[1]), tonumber(ARGV[2])
local known_kinds = {}
for i = 3, #ARGV do known_kinds[ARGV[i]] = true end

local function pop_step(id)
  while true do
    local step = redis.call('LPOP', key('job', id, 'ready'))
    if not step then return end
    local chunk = redis.call('HGET', key('job', id, 'todo'), step)
    if chunk then return step, chunk end  -- or else a worker that was thought lost has committed it
  end
end

local function is_leased(id)
  for _, lease in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
    if split(lease) == id then return true end
  end
  return false
end

-- One result must not mix the outcomes of two releases. The new format also keeps older workers off the job.
local function start_again(id)
  local room = field(id, 'room')
  for _, step in ipairs(redis.call('HKEYS', key('job', id, 'outcomes'))) do
    room = room + redis.call('HSTRLEN', key('job', id, 'outcomes'), step)
  end
  drop_steps(id)
  redis.call('HSET', key('job', id), 'format', newest_format, 'stage', 0, 'chunks', 0, 'done', 0, 'room', room)
  offer(id, '0', '')
end

-- A job of a later format or an unknown kind waits for upgraded workers. One of an earlier format waits until no older
-- worker holds a step of it, whose outcome could land among the new ones.
local function may_run(id, format)
  return known_kinds[field(id, 'kind')] and (format == newest_format or (format < newest_format and not is_leased(id)))
end

for _, id in ipairs(redis.call('ZRANGE', key('turns'), 0, -1)) do
  local format = tonumber(field(id, 'format'))
  if not format then  -- removed by hand
    drop_steps(id)
  elseif may_run(id, format) then
    if format < newest_format then start_again(id) end
    local step, chunk = pop_step(id)
    if redis.call('EXISTS', key('job', id, 'ready')) == 1 then
      redis.call('ZADD', key('turns'), exact_now, id)
    else
      redis.call('ZREM', key('turns'), id)
    end
    if step then
      redis.call('ZADD', key('leases'), now + lease_ms, id .. '/' .. step)
      if field(id, 'status') == 'queued' then
        set_status(id, 'running', '+inf')
        redis.call('HSET', key('job', id), 'started_at', now)
      end
      return {id, field(id, 'kind'), step, chunk, field(id, 'room')}
    end
  end
end
return false
