{-# LANGUAGE NoImplicitPrelude #-}
module Control.Monad
  ( Functor (..), Monad (..), MonadFail (..), (<$>), (=<<), (>=>), (<=<), mapM, mapM_, forM, forM_, sequence,
    sequence_, when, unless, guard, void, join, ap, liftM, liftM2, foldM, foldM_, replicateM, replicateM_, zipWithM,
    zipWithM_, filterM, forever
  )
where

import GHC.Internal.Base
import Control.Applicative
import Data.Foldable
import Data.Functor

infixr 1 >=>, <=<

(>=>) :: Monad m => (a -> m b) -> (b -> m c) -> a -> m c
(f >=> g) x = f x >>= g

(<=<) :: Monad m => (b -> m c) -> (a -> m b) -> a -> m c
g <=< f = f >=> g

forM :: (Traversable t, Monad m) => t a -> (a -> m b) -> m (t b)
forM xs f = mapM f xs

when, unless :: Applicative f => Bool -> f () -> f ()
when condition m = if condition then m else pure ()
unless condition m = when (not condition) m

guard :: Alternative f => Bool -> f ()
guard condition = unless condition empty

join :: Monad m => m (m a) -> m a
join m = m >>= id

liftM2 :: Monad m => (a -> b -> c) -> m a -> m b -> m c
liftM2 f x y = ap (liftM f x) y

foldM :: (Foldable t, Monad m) => (b -> a -> m b) -> b -> t a -> m b
foldM f start xs = foldr (\x rest total -> f total x >>= rest) pure xs start

foldM_ :: (Foldable t, Monad m) => (b -> a -> m b) -> b -> t a -> m ()
foldM_ f start xs = void (foldM f start xs)

replicateM :: Applicative f => Int -> f a -> f [a]
replicateM n m = sequenceA (replicate n m)

replicateM_ :: Applicative f => Int -> f a -> f ()
replicateM_ n m = traverse_ id (replicate n m)

zipWithM :: Applicative f => (a -> b -> f c) -> [a] -> [b] -> f [c]
zipWithM f xs ys = sequenceA (zipWith f xs ys)

zipWithM_ :: Applicative f => (a -> b -> f c) -> [a] -> [b] -> f ()
zipWithM_ f xs ys = traverse_ id (zipWith f xs ys)

filterM :: Applicative f => (a -> f Bool) -> [a] -> f [a]
filterM test xs = foldr (\x rest -> liftA2 (\isKept others -> if isKept then x : others else others) (test x) rest) (pure []) xs

forever :: Applicative f => f a -> f b
forever m = m *> forever m
