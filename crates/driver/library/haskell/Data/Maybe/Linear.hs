{-# LANGUAGE LinearTypes, NoImplicitPrelude #-}
module Data.Maybe.Linear
  ( Maybe (..), maybe, fromMaybe, maybeToList, catMaybes, mapMaybe
  )
where

import GHC.Internal.Base (Maybe (..))

maybe :: b -> (a %1 -> b) -> Maybe a %1 -> b
maybe fallback _ Nothing = fallback
maybe _ f (Just x) = f x

fromMaybe :: a -> Maybe a %1 -> a
fromMaybe fallback m = maybe fallback (\x -> x) m

maybeToList :: Maybe a %1 -> [a]
maybeToList m = maybe [] (\x -> [x]) m

catMaybes :: [Maybe a] %1 -> [a]
catMaybes all = mapMaybe (\m -> m) all

mapMaybe :: (a %1 -> Maybe b) -> [a] %1 -> [b]
mapMaybe _ [] = []
mapMaybe f (x : xs) = case f x of { Nothing -> mapMaybe f xs; Just y -> y : mapMaybe f xs }
