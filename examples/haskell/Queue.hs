-- A banker's queue with linear push and pop.
--
-- Popping from an empty front reverses the back, a cost that the earlier pushes have paid for. They pay
-- only once, so the amortised O(1) bound fails if an old queue is popped twice. A function that takes its
-- queue linearly cannot do that, nor can it lose or copy an element.
{-# LANGUAGE LambdaCase, LinearTypes #-}
module Main (main) where

-- The front, oldest first, and the back, newest first.
data Queue a = Queue [a] [a]

empty :: Queue a
empty = Queue [] []

push :: a %1 -> Queue a %1 -> Queue a
push x (Queue front back) = Queue front (x : back)

pop :: Queue a %1 -> Maybe (a, Queue a)
pop (Queue (x : front) back) = Just (x, Queue front back)
pop (Queue [] []) = Nothing
pop (Queue [] (x : back)) = pop (Queue (reverseOnto [x] back) [])

reverseOnto :: [a] %1 -> [a] %1 -> [a]
reverseOnto done [] = done
reverseOnto done (x : xs) = reverseOnto (x : done) xs

-- In GHC 9.0 `case` is not linear, but `x & \case ...` is.
infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

pushAll :: [a] %1 -> Queue a %1 -> Queue a
pushAll [] queue = queue
pushAll (x : xs) queue = pushAll xs (push x queue)

drain :: Queue a %1 -> [a]
drain queue = pop queue & \case
  Nothing -> []
  Just (x, rest) -> x : drain rest

-- Send the first n elements to the back. The count is unrestricted; the queue is not.
rotate :: Int -> Queue a %1 -> Queue a
rotate n queue
  | n <= 0 = queue
  | otherwise = pop queue & \case
      Nothing -> empty
      Just (x, rest) -> rotate (n - 1) (push x rest)

-- Children in a ring count to k, and the one who says k leaves. The result is the order of leaving.
countOut :: Int -> Queue a %1 -> [a]
countOut k ring = pop (rotate (k - 1) ring) & \case
  Nothing -> []
  Just (x, rest) -> x : countOut k rest

main :: IO ()
main = do
  print (drain (push 3 (push 2 (push 1 empty))) :: [Int])
  putStrLn (drain (rotate 2 (pushAll "linear" empty)))
  print (countOut 3 (pushAll [1 .. 7 :: Int] empty))
