-- Put before every script. A script is atomic, so a crash never leaves a job half changed.
--
-- job:ID            hash   the record: state, request and result
-- job:ID:todo       hash   step -> its chunk, for each step not yet committed
-- job:ID:ready      list   the steps that no worker holds
-- job:ID:outcomes   hash   step -> what its chunk returned
-- job:ID:losses     hash   step -> how often its worker vanished
-- turns             zset   jobs with a ready step, by when each was last served
-- leases            zset   "ID/STEP", by deadline
-- workers           zset   "NAME/PROCESSES", by deadline
-- owner:OWNER       zset   an owner's jobs, oldest first
-- status:STATUS     zset   "ID/OWNER", by expiry
-- idempotency:HASH  string a job's id
--
-- Step "S.I" runs chunk I of stage S. Step "S" cuts stage S into chunks or, after the last stage, makes the result.
-- Times are milliseconds on Redis's clock, so that the machines' clocks need not agree.

local function key(...)
  return 'lifetest:' .. table.concat({...}, ':')
end

local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local exact_now = clock[1] * 1000 + clock[2] / 1000

local SUMMARY = {'format', 'id', 'kind', 'status', 'stages', 'stage', 'chunks', 'done', 'error',
                 'created_at', 'started_at', 'finished_at', 'expires_at'}

-- Field, value, field, value...
local function summary(id)
  local fields = {}
  for i, value in ipairs(redis.call('HMGET', key('job', id), unpack(SUMMARY))) do
    if value then
      table.insert(fields, SUMMARY[i])
      table.insert(fields, value)
    end
  end
  return fields
end

-- A script that only reads would go on working on the old primary after a failover, whose copy may be stale.
-- This write changes nothing, and only a replica's refusal of it counts: a full Redis can still be read.
local function require_primary()
  local reply = redis.pcall('UNLINK', key('nothing'))
  if type(reply) == 'table' and string.find(reply.err, 'READONLY') then error(reply) end
end

local function field(id, name)
  return redis.call('HGET', key('job', id), name)
end

local function split(member)
  return string.match(member, '^([^/]*)/(.*)$')
end

local function is_active(id)
  local status = field(id, 'status')
  return status == 'queued' or status == 'running'
end

local function count_active()
  return redis.call('ZCARD', key('status', 'queued')) + redis.call('ZCARD', key('status', 'running'))
end

local function set_status(id, status, expires_at)
  local member = id .. '/' .. field(id, 'owner')
  redis.call('ZREM', key('status', field(id, 'status')), member)
  redis.call('ZADD', key('status', status), expires_at, member)
  redis.call('HSET', key('job', id), 'status', status)
end

local function offer(id, step, chunk)
  redis.call('HSET', key('job', id, 'todo'), step, chunk)
  redis.call('RPUSH', key('job', id, 'ready'), step)
end

-- A job that was not waiting for a turn gets the next one.
local function ask_for_turn(id)
  redis.call('ZADD', key('turns'), 'NX', 0, id)
end

-- Call it before any other write: a full Redis runs a script only if its first write frees memory.
local function drop_steps(id)
  redis.call('UNLINK', key('job', id, 'todo'), key('job', id, 'ready'), key('job', id, 'outcomes'), key('job', id, 'losses'))
  redis.call('ZREM', key('turns'), id)
end

local function finish(id, status, ...)
  drop_steps(id)
  local expires_at = now + field(id, 'keep_ms')
  set_status(id, status, expires_at)
  redis.call('HSET', key('job', id), 'finished_at', now, 'expires_at', expires_at, ...)
  local idempotency = field(id, 'idempotency')
  if idempotency then
    redis.call('PEXPIREAT', key('idempotency', idempotency), expires_at)
  end
  redis.call('PEXPIREAT', key('job', id), expires_at)
end

