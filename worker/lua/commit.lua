-- Compare and set: only the first commit of a step counts, and none counts once its job has ended.
local id, step, what = ARGV[1], ARGV[2], ARGV[3]
local job = key('job', id)

redis.call('ZREM', key('leases'), id .. '/' .. step)
if redis.call('HDEL', key('job', id, 'todo'), step) == 0 then return 0 end

if what == 'result' then
  finish(id, 'succeeded', 'result', ARGV[4])
  return 1
elseif what == 'error' then
  finish(id, 'failed', 'error', ARGV[4])
  return 1
elseif what == 'outcome' then
  redis.call('HSET', key('job', id, 'outcomes'), step, ARGV[4])
  redis.call('HINCRBY', job, 'done', 1)
  redis.call('HINCRBY', job, 'room', -#ARGV[4])
else  -- the chunks of a new stage
  local chunks = #ARGV - 3
  for i = 1, chunks do offer(id, step .. '.' .. (i - 1), ARGV[i + 3]) end
  redis.call('HSET', job, 'stage', step, 'chunks', chunks, 'done', 0, 'chunks:' .. step, chunks)
  ask_for_turn(id)
end

if redis.call('EXISTS', key('job', id, 'todo')) == 0 then
  offer(id, tostring(field(id, 'stage') + 1), '')
  ask_for_turn(id)
end
return 1
