{-# LANGUAGE NoImplicitPrelude #-}
module Data.Foldable
  ( Foldable (..), and, or, any, all, notElem, concat, concatMap, mapM_, sequence_, forM_, traverse_, for_,
    find, maximumBy, minimumBy
  )
where

import GHC.Internal.Base

forM_ :: (Foldable t, Monad m) => t a -> (a -> m b) -> m ()
forM_ xs f = mapM_ f xs

traverse_ :: (Foldable t, Applicative f) => (a -> f b) -> t a -> f ()
traverse_ f xs = foldr (\x rest -> f x *> rest) (pure ()) xs

for_ :: (Foldable t, Applicative f) => t a -> (a -> f b) -> f ()
for_ xs f = traverse_ f xs

find :: Foldable t => (a -> Bool) -> t a -> Maybe a
find test xs = foldr (\x rest -> if test x then Just x else rest) Nothing xs

maximumBy, minimumBy :: Foldable t => (a -> a -> Ordering) -> t a -> a
maximumBy order xs = foldl1 (\x y -> case order x y of { GT -> x; _ -> y }) xs
minimumBy order xs = foldl1 (\x y -> case order x y of { GT -> y; _ -> x }) xs
