-- Linear functors and monads, and a state monad whose state is linear.
--
-- There is no `get`, which would copy the state, and no `put`, which would drop it. Here the state is a stock
-- of labels, so labelling a tree can neither use a label twice nor lose one.
{-# LANGUAGE InstanceSigs, KindSignatures, LambdaCase, LinearTypes #-}
module Main (main) where

import Data.Kind (Type)

infixl 1 &, >>>=
infixl 4 <$$>, <**>
infixr 9 <.

(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

(<.) :: (b %1 -> c) %1 -> (a %1 -> b) %1 -> a %1 -> c
(f <. g) x = f (g x)

-- The function is linear too, so the functor holds exactly one value.
class LFunctor (f :: Type -> Type) where
  (<$$>) :: (a %1 -> b) %1 -> f a %1 -> f b

class LFunctor m => LMonad m where
  unit :: a %1 -> m a
  (>>>=) :: m a %1 -> (a %1 -> m b) %1 -> m b

  (<**>) :: m (a %1 -> b) %1 -> m a %1 -> m b
  mf <**> mx = mf >>>= \f -> f <$$> mx

newtype Identity a = Identity a
  deriving Show

instance LFunctor Identity where
  f <$$> Identity x = Identity (f x)

instance LMonad Identity where
  unit = Identity
  Identity x >>>= k = k x

newtype State s a = State (s %1 -> (a, s))

runState :: State s a %1 -> s %1 -> (a, s)
runState (State step) = step

instance LFunctor (State s) where
  f <$$> m = m >>>= unit <. f

instance LMonad (State s) where
  unit :: a %1 -> State s a
  unit x = State (\s -> (x, s))

  (>>>=) :: State s a %1 -> (a %1 -> State s b) %1 -> State s b
  m >>>= k = State (\s -> runState m s & \(x, s') -> runState (k x) s')

-- The linear stand-in for `get` and `put`: a new state in exchange for the old.
exchange :: s %1 -> State s s
exchange new = State (\old -> (old, new))

draw :: State [a] (Maybe a)
draw = exchange [] >>>= \case
  [] -> unit Nothing
  x : xs -> State (\rest -> (Just x, append xs rest))

append :: [a] %1 -> [a] %1 -> [a]
append [] ys = ys
append (x : xs) ys = x : append xs ys

data Tree a = Leaf a | Tree a :^: Tree a
  deriving Show
infixr 5 :^:

class LTraversable t where
  traverseL :: LMonad m => (a %1 -> m b) -> t a %1 -> m (t b)

instance LTraversable [] where
  traverseL _ [] = unit []
  traverseL f (x : xs) = (:) <$$> f x <**> traverseL f xs

instance LTraversable Tree where
  traverseL f (Leaf x) = Leaf <$$> f x
  traverseL f (l :^: r) = (:^:) <$$> traverseL f l <**> traverseL f r

label :: LTraversable t => t a %1 -> State [l] (t (Maybe l, a))
label = traverseL (\x -> (\l -> (l, x)) <$$> draw)

-- Every element moves one place along: one enters at the left, and one leaves at the right.
shift :: LTraversable t => a %1 -> t a %1 -> (t a, a)
shift x xs = runState (traverseL exchange xs) x

main :: IO ()
main = do
  let tree = (Leaf 'a' :^: Leaf 'b') :^: Leaf 'c'
  print (runState (label tree) [1 .. 5 :: Int])
  print (runState (label "xyz") ["red", "green"])
  print (shift '>' tree)
  print (shift 0 [1, 2, 3 :: Int])
  print (traverseL (Identity <. Just) [LT, GT])
