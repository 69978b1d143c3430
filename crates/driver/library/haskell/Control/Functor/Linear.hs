{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Control.Functor.Linear
  ( Functor (..), Applicative (..), Monad (..), MonadFail (..), (<$>), (<&>), void, return, join, ap, foldM,
    dataFmapDefault, dataPureDefault, State, state, runState, execState, evalState, get, put, modify, gets
  )
where

import GHC.Internal.Base (String)
import qualified Data.Functor.Linear as Data
import Data.Unrestricted.Linear

infixl 4 <$>, <*>
infixl 1 <&>, >>=, >>

-- | Computations of exactly one value, so the function is linear.
class Data.Functor f => Functor f where
  fmap :: (a %1 -> b) %1 -> f a %1 -> f b

class (Data.Applicative f, Functor f) => Applicative f where
  pure :: a %1 -> f a
  (<*>) :: f (a %1 -> b) %1 -> f a %1 -> f b
  liftA2 :: (a %1 -> b %1 -> c) %1 -> f a %1 -> f b %1 -> f c
  f <*> x = liftA2 (\g -> g) f x
  liftA2 f x y = fmap f x <*> y

class Applicative m => Monad m where
  (>>=) :: m a %1 -> (a %1 -> m b) %1 -> m b
  (>>) :: m () %1 -> m a %1 -> m a
  m >> next = m >>= \() -> next

class Monad m => MonadFail m where
  fail :: String -> m a

dataFmapDefault :: Functor f => (a %1 -> b) -> f a %1 -> f b
dataFmapDefault f m = fmap f m

dataPureDefault :: Applicative f => a -> f a
dataPureDefault x = pure x

(<$>) :: Functor f => (a %1 -> b) %1 -> f a %1 -> f b
f <$> m = fmap f m

(<&>) :: Functor f => f a %1 -> (a %1 -> b) %1 -> f b
m <&> f = fmap f m

void :: (Functor f, Consumable a) => f a %1 -> f ()
void m = fmap consume m

return :: Monad m => a %1 -> m a
return x = pure x

join :: Monad m => m (m a) %1 -> m a
join m = m >>= \inner -> inner

ap :: Monad m => m (a %1 -> b) %1 -> m a %1 -> m b
ap function m = function >>= \f -> fmap f m

foldM :: Monad m => (b %1 -> a %1 -> m b) -> b %1 -> [a] %1 -> m b
foldM _ total [] = pure total
foldM f total (x : xs) = f total x >>= \next -> foldM f next xs

newtype State s a = State (s %1 -> (a, s))

instance Data.Functor (State s) where fmap f m = fmap f m
instance Functor (State s) where fmap f m = m >>= \x -> pure (f x)
instance Data.Applicative (State s) where { pure x = pure x; f <*> m = ap f m }
instance Applicative (State s) where { pure x = State (\s -> (x, s)); f <*> m = ap f m }
instance Monad (State s) where m >>= f = State (\s -> case runState m s of (x, next) -> runState (f x) next)

state :: (s %1 -> (a, s)) %1 -> State s a
state step = State step

runState :: State s a %1 -> s %1 -> (a, s)
runState (State step) s = step s

execState :: State s () %1 -> s %1 -> s
execState m s = case runState m s of ((), final) -> final

evalState :: Consumable s => State s a %1 -> s %1 -> a
evalState m s = case runState m s of (x, final) -> lseq final x

get :: Dupable s => State s s
get = State dup2

put :: Consumable s => s %1 -> State s ()
put new = State (\old -> (consume old, new))

modify :: (s %1 -> s) %1 -> State s ()
modify f = State (\s -> ((), f s))

gets :: Dupable s => (s %1 -> a) %1 -> State s a
gets f = fmap f get
